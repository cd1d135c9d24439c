"""The calendar, and the form that every stage's survival shares (thesis, section 4.9)."""

from typing import NamedTuple

from penguin_sd.equations.quantity import (
    LOG_ODDS,
    MONTH_OF_YEAR,
    YEAR,
    YES_OR_NO,
    Quantity,
    gathering,
    step,
    topic,
    yearly_draw,
)
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE

# fmt: off
COHORTS = ("never-oiled", "oiled")


class Stage(NamedTuple):
    key: str
    """As in the parameters' keys."""
    birds: str
    survival: str
    span: str

    @property
    def pressure(self) -> str:
        """Join this to shift the stage's survival in log-odds."""
        return f"All effects on {self.birds}"

    @property
    def spared(self) -> str:
        """Join this to take a share of the stage in a month."""
        return f"Share of {self.birds} that disasters spare"


EGGS = Stage("egg", "eggs", "Hatching success", "The share of eggs that hatch")
CHICKS = Stage("chick", "chicks", "Fledging success", "The share of chicks that live three months and fledge")
FIRST_YEAR = Stage("immature", "first-year birds", "First-year survival",
                   "The share that live from fledging to December")
ADULTS = Stage("adult", "adults", "Adult survival", "The share of birds aged one and over that live a year")
STAGES = (EGGS, CHICKS, FIRST_YEAR, ADULTS)


def survival_of(stage: Stage) -> list[Quantity]:
    luck, base = f"Luck in {stage.survival.lower()}", f"Base odds of {stage.survival.lower()}"
    return [
        step(stage.survival, SHARE, f"{stage.span}, before any disaster or disease.",
             f"logistic([{base}] + [{stage.pressure}])"),
        step(base, LOG_ODDS, "The year's survival with average food and predators, on the scale where effects add up.",
             f"logit([survival.{stage.key}] + [{luck}])"),
        yearly_draw(luck, SHARE, "How far the year's survival lies from its mean, for no reason that the model names.",
                    lambda inputs: inputs.survival_deviation(stage.key), f"survival.{stage.key}_sd"),
        gathering(stage.pressure, LOG_ODDS,
                  "Food, predators and weather together. Below 0 is worse than average, above 0 is better.", "+"),
    ]


QUANTITIES = topic(
    "Calendar", "Thesis, section 5.1",
    step(YEAR, CALENDAR_YEAR, "The calendar year.", "[run.start_year] + whole(TIME / [Months in a year])"),
    step(MONTH_OF_YEAR, "months", "January is 1 and December is 12.", "remainder(TIME, [Months in a year]) + MONTH"),
    step("It is December", YES_OR_NO, "At December's end every bird moves up an age class.",
         f"1 if [{MONTH_OF_YEAR}] == [Months in a year] else 0"),
    step("Months in a year", "months", "The model moves in steps of one month.", "12"),
)
