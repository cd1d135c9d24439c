"""What visitors make, kept in one SQLite file in the user's data folder."""

import hashlib
import os
import threading
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from penguin_sd.store.database import AppDatabase, Database, StoreError
from penguin_sd.store.workspace import Edit, KeptScenario, Workspace

if TYPE_CHECKING:
    from penguin_sd.store.rooms import Rooms

__all__ = ["Edit", "KeptScenario", "Store", "StoreError", "Workspace", "open_store"]

DATA_DIR_VARIABLE = "PENGUIN_SD_DATA_DIR"
FILE_NAME = "penguin-sd.sqlite"


@dataclass(frozen=True)
class Store:
    database: Database

    @cached_property
    def rooms(self) -> "Rooms":
        """Imported on first use: the game's rules bring numba, which the server should not wait for."""
        from penguin_sd.store.rooms import Rooms

        return Rooms(self.database)

    def workspace(self, token: str) -> Workspace:
        """Only the token's hash is stored, so a copy of the store lets nobody pose as a visitor."""
        return Workspace(self.database, hashlib.sha256(token.encode()).hexdigest())


_opened: dict[Path, Store] = {}
_opening = threading.Lock()


def data_folder() -> Path:
    chosen = os.environ.get(DATA_DIR_VARIABLE)
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("penguin-sd", appauthor=False)


def open_store(folder: Path | None = None) -> Store:
    """The app's store in a folder, by default the user's. It is checked once; a failure is tried again."""
    path = (folder or data_folder()).absolute() / FILE_NAME
    with _opening:
        if path not in _opened:
            _opened[path] = Store(AppDatabase(path))
        return _opened[path]
