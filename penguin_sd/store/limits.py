"""What one workspace may hold. Together these keep its download small enough to be uploaded again."""

import sqlite3

from penguin_sd.errors import InputError

MOST_KEPT_SCENARIOS = 50
MOST_GAMES = 100
MOST_EDITS = 200
MOST_NOTES = 100
MOST_ENTRY_BYTES = 1_000_000
MOST_HISTORY_BYTES = 3_000_000
MOST_WORKSPACE_BYTES = 6_000_000

_SIZE = """
SELECT (SELECT total(length(scenario)) FROM kept WHERE workspace = :id)
     + (SELECT total(length(content)) FROM notes WHERE workspace = :id)
     + (SELECT total(length(setup)) FROM games WHERE workspace = :id)
     + (SELECT total(length(choices) + 1) FROM turns JOIN games ON game = id WHERE workspace = :id)
"""


def within_entry_limit(text: str, what: str) -> str:
    if len(text) > MOST_ENTRY_BYTES:
        raise InputError(
            f"{what} takes {len(text) / 1e6:,.2f} MB to store, but the limit is {MOST_ENTRY_BYTES / 1e6:g} MB."
        )
    return text


def check_workspace_size(connection: sqlite3.Connection, workspace: str) -> None:
    """Call inside the transaction that added something, so that a refusal undoes it."""
    if connection.execute(_SIZE, {"id": workspace}).fetchone()[0] > MOST_WORKSPACE_BYTES:
        raise InputError(
            f"Your scenarios and games would pass the limit of {MOST_WORKSPACE_BYTES / 1e6:g} MB. "
            "Download your workspace, then delete some of them."
        )
