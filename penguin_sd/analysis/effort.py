"""What the controls cost in effort points, and a year's budget."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Range
from penguin_sd.model.parameters import LEVERS, PARAMETERS, parameter
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import check_number

POINTS = Range(0, 1_000_000)
DEFAULT_COSTS = dict(zip(LEVERS, (4.0, 5.0, 3.0), strict=True))
DEFAULT_BUDGET = 7.0


def points(amount: float) -> str:
    """Effort in words: "1 point", "4.5 points"."""
    shown = f"{amount:,.2f}".rstrip("0").rstrip(".")
    return f"{shown} point{'s' * (shown != '1')}"


@dataclass(frozen=True)
class Effort:
    """The points that each control costs for a year at full strength, and the points that a year allows."""

    budget: float = DEFAULT_BUDGET
    costs: Mapping[str, float] = field(default_factory=lambda: DEFAULT_COSTS)

    def __post_init__(self) -> None:
        check_number("The yearly budget", self.budget, POINTS)
        for key, cost in self.costs.items():
            if not parameter(key).acts_by_year:
                raise InputError(f"{key} cannot change by year, so it cannot be a control.")
            check_number(f"The cost of {key}", cost, POINTS)
        object.__setattr__(self, "costs", MappingProxyType(dict(self.costs)))

    def __eq__(self, other: object) -> bool:
        """The controls' order counts, as it does in the hash: sliders and plans follow it."""
        if not isinstance(other, Effort):
            return NotImplemented
        return (self.budget, *self.costs.items()) == (other.budget, *other.costs.items())

    def __hash__(self) -> int:
        return hash((self.budget, tuple(self.costs.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Effort, (self.budget, dict(self.costs))

    def spent(self, choices: Mapping[str, float], untouched: Scenario, year: int) -> float:
        """A lever costs by its strength; another control by how far it is moved, as a share of its slider."""
        total = 0.0
        for key, value in choices.items():
            resting = 0 if key in LEVERS else untouched.value_in(key, year)
            total += self.price(key, value - resting)
        return total

    def price(self, control: str, move: float) -> float:
        """What it costs to hold a control this far from rest for a year."""
        slider = PARAMETERS[control].slider
        return self.costs.get(control, 0) * abs(move) / (slider.high - slider.low)

    def allows(self, points: float) -> bool:
        return points <= self.budget + 1e-9
