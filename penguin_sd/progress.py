"""How a long job reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and what is going on. It may raise `Cancelled`."""


class Cancelled(Exception):
    """The user stopped the job."""


def quiet(share_done: float, activity: str) -> None:
    """The `Progress` of a job that nobody watches."""
