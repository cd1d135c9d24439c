"""The shapes that a parameter's value can take, beyond a plain number."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Schedule(Mapping[int, float]):
    """A number that changes by calendar year. Each value holds until the next."""

    steps: tuple[tuple[int, float], ...]

    def __getitem__(self, year: int) -> float:
        return dict(self.steps)[year]

    def __iter__(self) -> Iterator[int]:
        return (year for year, _ in self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __hash__(self) -> int:
        return hash(self.steps)

    def value_in(self, year: int, before_first: float) -> float:
        return next((value for start, value in reversed(self.steps) if start <= year), before_first)


@dataclass(frozen=True, order=True)
class Spill:
    """A large oil spill on a known date. Its size multiplies the shares of birds oiled."""

    year: int
    month: int
    size: float = 1.0


Value = bool | int | float | str | tuple[float, ...] | tuple[Spill, ...] | Schedule


Numbers = NDArray[np.float64]
