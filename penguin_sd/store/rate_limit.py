"""A limit on wrong join codes, rejoin codes and keys, so that nobody finds one by trying."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from penguin_sd.errors import InputError

MOST_WRONG_A_VISITOR = 10
MOST_WRONG_AN_ADDRESS = 50
"""A cookie can be thrown away, so the address counts too. A whole room may share one behind a router."""
MINUTES = 10


class WrongCode(InputError):
    """A code or key that opens nothing."""


@dataclass(frozen=True)
class Visitor:
    workspace: str
    address: str | None = None


class WrongCodeLimit:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._wrong: deque[tuple[float, Visitor]] = deque()
        self._counting = threading.Lock()

    @contextmanager
    def counted(self, visitor: Visitor) -> Iterator[None]:
        """Refuse a visitor who is over the limit, even with a right code; count a `WrongCode` from the block."""
        with self._counting:
            self._check(visitor)
        try:
            yield
        except WrongCode:
            with self._counting:
                self._wrong.append((self._clock(), visitor))
            raise

    def _check(self, visitor: Visitor) -> None:
        long_ago = self._clock() - 60 * MINUTES
        while self._wrong and self._wrong[0][0] <= long_ago:
            self._wrong.popleft()
        own = [when for when, who in self._wrong if who.workspace == visitor.workspace]
        nearby = [when for when, who in self._wrong if who.address == visitor.address]
        for times, most in ((own, MOST_WRONG_A_VISITOR), (nearby, MOST_WRONG_AN_ADDRESS)):
            if len(times) >= most:
                minutes = math.ceil((times[-most] - long_ago) / 60)
                raise InputError(
                    f"There have been {most} wrong codes from here within {MINUTES} minutes, which is the limit. "
                    f"Try again in {minutes} minute{'s' * (minutes != 1)}."
                )
