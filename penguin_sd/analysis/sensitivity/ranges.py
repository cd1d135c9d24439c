"""What is unknown, and between which values it is taken to lie."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from penguin_sd.analysis.sensitivity.levels import FACTORS, scaled
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import Basis, Kind, Parameter
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label, parameter
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.validation import is_number, quoted
from penguin_sd.model.values import Schedule

OBSERVED, TESTED, YOURS = "Observed in the field", "Tested in the thesis", "Your range"
SMALL_STEP, LARGE_STEP = "Our assumption: ±10%", "Our assumption: ±50%"
RANGES_NOTE = (
    "Each value is drawn evenly from its range, independently of the others, and a wider range makes it matter "
    "more. The thesis's ranges for predators reach much further towards harm than away from it, which "
    "raises what predator control gains."
)

Edits = Mapping[str, tuple[float, float]]
"""The lowest and highest value that a user gives to a parameter."""

# Halving these loses the colony and adding half multiplies it, which would drown every other unknown.
_SMALL_STEP_ONLY = ("survival.immature", "survival.chick", "survival.egg")
_MEASURED_ROUGHLY = ("survival.adult", "chronic_oil.")
# These describe a different world or a manager's choice, and not doubt about this one.
_NOT_DOUBTS = ("mean_abundance", "zone2_scale", "catch_scale", "immigrants_per_year", "sheltered_share")
_DRAWN_BY_EACH_FUTURE = ("unexplained", "evidence")


@dataclass(frozen=True)
class Unknown:
    key: str
    low: float
    high: float
    source: str

    @property
    def label(self) -> str:
        return full_label(self.key)

    @property
    def varies(self) -> bool:
        return self.low < self.high

    @property
    def is_opinion(self) -> bool:
        return self.source == YOURS or PARAMETERS[self.key].basis is not Basis.MEASURED

    def at(self, position: float) -> float:
        """The value this share of the way through the range."""
        if PARAMETERS[self.key].kind is Kind.WHOLE:
            return min(int(self.low + position * (self.high - self.low + 1)), int(self.high))
        return min(self.low + position * (self.high - self.low), self.high)

    def summary(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "label": self.label,
            "low": self.low,
            "high": self.high,
            "source": self.source,
        }


def why_fixed(scenario: Scenario, key: str) -> str:
    """Why a parameter cannot be given a range in this scenario; empty if it can."""
    declared = parameter(key)
    switch = SECTIONS[declared.section].switch
    if declared.kind not in (Kind.NUMBER, Kind.WHOLE):
        return "it is not a single number"
    if declared.basis is Basis.SETTING:
        return "it is a choice, and not an unknown"
    if declared.section in _DRAWN_BY_EACH_FUTURE:
        return "each future already draws it"
    if switch and not scenario[switch.key]:
        return f"{switch.label} is switched off in this scenario"
    if isinstance(scenario[key], Schedule):
        return "it changes by year in this scenario"
    return ""


def _usual_range(declared: Parameter, value: float) -> Unknown:
    key = declared.key
    for known, source in ((declared.observed, OBSERVED), (declared.tested, TESTED)):
        if known and key not in _SMALL_STEP_ONLY and key != "food.zone1_scale":
            widened = "" if value in known else ", widened to this scenario's value"
            return Unknown(key, min(known.low, value), max(known.high, value), source + widened)
    factors, source = (FACTORS[1::2], SMALL_STEP) if key in _SMALL_STEP_ONLY else (FACTORS[::4], LARGE_STEP)
    low, high = sorted(scaled(key, value, factor) for factor in factors)
    if declared.kind is Kind.WHOLE:
        low, high = round(low), round(high)
    return Unknown(key, low, high, source)


def unknowns_of(scenario: Scenario, edits: Edits | None = None) -> tuple[Unknown, ...]:
    """Every opinion or assumption that acts in this scenario, and the roughest measurements."""
    found = {}
    for key, declared in PARAMETERS.items():
        doubtful = declared.basis is not Basis.MEASURED or (
            key.startswith(_MEASURED_ROUGHLY) and not key.endswith("_sd")
        )
        if doubtful and declared.name not in _NOT_DOUBTS and not why_fixed(scenario, key):
            found[key] = _usual_range(declared, scenario[key])
    found = {key: unknown for key, unknown in found.items() if unknown.varies}
    problems: list[str] = []
    for key, (low, high) in (edits or {}).items():
        try:
            found[key] = _edited(scenario, key, low, high)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    unknowns = tuple(found[key] for key in PARAMETERS if key in found)
    _check_together(scenario, unknowns)
    return unknowns


def _edited(scenario: Scenario, key: str, low: float, high: float) -> Unknown:
    reason, declared, name = why_fixed(scenario, key), PARAMETERS[key], f"“{full_label(key)}”"
    if reason:
        raise InputError(f"{name} cannot have a range, since {reason}.")
    for end, number in (("lowest", low), ("highest", high)):
        if not is_number(number, declared.valid, declared.kind is Kind.WHOLE):
            raise InputError(
                f"The {end} value of {name} is {quoted(number)}, but must be {declared.allowed}."
            )
    if low > high:
        raise InputError(
            f"The lowest value of {name} is {declared.show(low)}, "
            f"which is above its highest, {declared.show(high)}."
        )
    return Unknown(key, float(low), float(high), YOURS)


def _check_together(scenario: Scenario, unknowns: Sequence[Unknown]) -> None:
    """A lower bound at its highest must not pass an upper bound at its lowest."""
    scenario.with_values({each.key: each.at(1.0 if each.key.endswith("_min") else 0.0) for each in unknowns})
