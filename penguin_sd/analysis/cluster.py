"""Borrowing an existing Dask cluster as a standard executor."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from penguin_sd.analysis.batches import Batches
from penguin_sd.errors import InputError
from penguin_sd.model.validation import quoted
from penguin_sd.progress import Progress
from penguin_sd.version import __version__

RUN_YEARS_A_TASK = 400_000
"""Enough that the scheduler's few milliseconds a task do not count."""
SECONDS_TO_CONNECT = 10


def _version() -> str:
    return __version__


@contextmanager
def cluster(address: str, progress: Progress) -> Iterator[Batches]:
    """Dask gives a lost worker's tasks to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install "penguin-sd[cluster]"') from None
    dask: Any = distributed
    try:
        # A client that is given a malformed address hangs as it closes.
        dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        raise InputError(
            f"The scheduler's address is {quoted(address)}, but must be like tcp://HOST:8786."
        ) from None
    with _without_dasks_log(), _connected(dask, address) as client:
        threads = _working_threads(client, address)

        def report(share_done: float, activity: str) -> None:
            # A task that was being fetched when the scheduler died would never end.
            if client.status != "running":
                raise CancelledError
            progress(share_done, activity)

        try:
            # Not `pure`: equal tasks of two jobs would share a key, and cancelling one would cancel both.
            yield Batches(report, client.get_executor(pure=False), threads, RUN_YEARS_A_TASK)
        except (CancelledError, dask.KilledWorker, dask.comm.CommClosedError, dask.client.ClosedClientError):
            raise InputError(f"The cluster at {address} stopped before the job was done.") from None


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """It prints tracebacks for a lost connection, which is reported in words here."""
    silenced = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(silenced)


def _connected(dask: Any, address: str) -> Any:
    try:
        return dask.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check that it is running."
        ) from None


def _working_threads(client: Any, address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=SECONDS_TO_CONNECT)
    except TimeoutError:
        raise InputError(
            f"The cluster at {address} has no workers. Start one with: dask worker {address}"
        ) from None
    try:
        versions = set(client.run(_version).values())
    except (ImportError, AttributeError):
        versions = {"none"}
    if versions != {__version__}:
        raise InputError(
            f"Every worker at {address} needs Penguin SD {__version__}, as here, so that results agree; "
            f"they have {', '.join(sorted(versions))}."
        )
    return int(sum(client.nthreads().values()))


@contextmanager
def open_batches(progress: Progress, scheduler: str | None = None) -> Iterator[Batches]:
    """On threads, or on the Dask cluster whose scheduler has this address."""
    if scheduler is None:
        yield Batches(progress)
        return
    with cluster(scheduler, progress) as batches:
        yield batches
