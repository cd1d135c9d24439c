"""Borrowing an existing Dask cluster as a standard executor."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.version import __version__

RUN_YEARS_A_TASK = 400_000
"""Enough that the scheduler's few milliseconds a task do not count."""
SECONDS_TO_CONNECT = 10


def _version() -> str:
    return __version__


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many tasks it can run at once. Dask gives a lost worker's tasks to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install "penguin-sd[cluster]"') from None
    dask: Any = distributed
    if not address.strip():
        raise InputError("The scheduler's address is empty. Write it as tcp://HOST:PORT.")
    try:
        client = dask.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check that it is running, "
            "and write its address as tcp://HOST:PORT."
        ) from None
    with client:
        threads = _working_threads(client, address)
        try:
            # Not `pure`: equal tasks of two jobs would share a key, and cancelling one would cancel both.
            yield client.get_executor(pure=False), threads
        except (CancelledError, dask.KilledWorker, dask.comm.CommClosedError) as error:
            raise InputError(
                f"The cluster at {address} stopped before the job was done ({type(error).__name__})."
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
