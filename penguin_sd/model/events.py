"""What happened in one run, and what it cost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from penguin_sd.model.kernel.state import CHICK_MONTHS, OILED
from penguin_sd.model.trace import Trace, total
from penguin_sd.model.values import Numbers
from penguin_sd.words import MONTHS, counted, listed

EVENT_NAMES = {
    "catastrophic_oil": "A large oil spill",
    "chronic_oil": "A small oil spill",
    "floods": "A flood",
    "cold": "A cold spell",
    "heat": "A heat wave",
    "adult_disease": "Disease among adults",
    "chick_disease": "Disease among chicks",
}

Toll = tuple[str, Numbers, dict[str, Numbers]]
"""A pressure, its force in each month, and the `Event` fields that it fills."""


@dataclass(frozen=True)
class Event:
    """The losses are beyond those of an ordinary month. Weather is counted first, then disease, oil and floods."""

    pressure: str
    year: int
    month: int
    """1 to 12."""
    eggs_lost: float = 0
    chicks_lost: float = 0
    birds_killed: float = 0
    birds_oiled: float = 0

    @property
    def sentence(self) -> str:
        """For example "A flood in April took 310 eggs and 42 chicks."."""
        opening = f"{EVENT_NAMES[self.pressure]} in {MONTHS[self.month - 1]}"
        taken = _counted((self.eggs_lost, "eggs"), (self.chicks_lost, "chicks"))
        deeds = [
            f"{verb} {birds}"
            for verb, birds in (
                ("oiled", _counted((self.birds_oiled, "birds"))),
                ("killed", _counted((self.birds_killed, "birds"))),
                ("took", taken),
            )
            if birds
        ]
        if len(deeds) > 1 and taken:
            return f"{opening} {' and '.join(deeds[:-1])}. It also {deeds[-1]}."
        return f"{opening} {listed(deeds) or 'did no harm'}."


def _counted(*losses: tuple[float, str]) -> str:
    return listed([counted(lost, things) for lost, things in losses if round(lost) > 0])


def events_of(replay: Trace, from_month: int = 0) -> list[Event]:
    found = [
        Event(
            pressure,
            replay.scenario.start_year + int(time) // 12,
            int(time) % 12 + 1,
            **{field: max(float(lost[time]), 0.0) for field, lost in losses.items()},
        )
        for pressure, force, losses in _tolls(replay)
        for time in from_month + np.flatnonzero(force[from_month:])
    ]
    return sorted(found, key=lambda event: (event.year, event.month))


class _Nests:
    """The eggs and chicks still alive in each month, as one pressure after another takes its share."""

    def __init__(self, replay: Trace) -> None:
        self._replay = replay
        self._month = np.arange(replay.months) % 12
        self._logits = {
            stage: replay[f"{stage}_logit"] - self._effect(stage, "food") * replay["zone1_food_index"]
            for stage in ("egg", "chick")
        }
        by_cohort = replay["chicks"].sum(axis=2)
        by_cohort[:, OILED] *= replay.parameter("rehabilitation.chick_multiplier") ** (1 / CHICK_MONTHS)
        self._exposed = {"egg": total(replay["eggs"]), "chick": total(by_cohort)}

    def _effect(self, stage: str, pressure: str) -> Numbers:
        survival = self._replay.parameter(f"survival.{stage}")
        multiplier = self._replay.parameter(f"{pressure}.{stage}_multiplier")
        effect: Numbers = np.log(multiplier) + np.log((1 - survival) / (1 - survival * multiplier))
        return effect

    def _alive(self, stage: str) -> Numbers:
        months = CHICK_MONTHS if stage == "chick" else 1
        alive: Numbers = self._exposed[stage] * np.exp(-np.logaddexp(0, -self._logits[stage]) / months)
        return alive

    def suffer_spells(self, pressure: str, spells: Numbers) -> dict[str, Numbers]:
        weights = np.array(self._replay.scenario[f"{pressure}.monthly_weights"])[self._month]
        lost = {}
        for stage in self._logits:
            before = self._alive(stage)
            self._logits[stage] = self._logits[stage] + self._effect(stage, pressure) * spells * weights
            lost[f"{stage}s_lost"] = before - self._alive(stage)
        return lost

    def lose(self, egg_share: Numbers, chick_share: Numbers) -> dict[str, Numbers]:
        lost = {}
        for stage, share in (("egg", egg_share), ("chick", chick_share)):
            lost[f"{stage}s_lost"] = self._alive(stage) * share
            self._exposed[stage] = self._exposed[stage] * (1 - share)
        return lost


def _tolls(replay: Trace) -> Iterator[Toll]:
    nests = _Nests(replay)
    yield "cold", replay["cold_spells"], nests.suffer_spells("cold", replay["cold_spells"])
    felt = replay["heat_spells"] * (1 - replay.when_on("artificial_nests.sheltered_share"))
    yield "heat", replay["heat_spells"], nests.suffer_spells("heat", felt)

    ill = replay["chick_outbreak_months"] > 0
    dying = ill * (1 - replay.parameter("chick_disease.chick_multiplier") ** (1 / CHICK_MONTHS))
    yield "chick_disease", replay["chick_outbreak_months"], nests.lose(0 * dying, dying)
    if_healthy = np.exp(-np.logaddexp(0, -replay["adult_logit"]) / 12)
    killed = total(replay["birds"]) * (if_healthy - replay["adult_monthly_survival"])
    yield "adult_disease", replay["adult_outbreak_months"], {"birds_killed": killed}

    birds = total(replay["birds"]) * replay["adult_monthly_survival"]
    doomed = total(replay["birds"][:, OILED]) * replay["adult_monthly_survival"]
    doomed = doomed + (birds - doomed) * (1 - replay.parameter("rehabilitation.released_share"))
    young = total(replay["first_year"] * replay["first_year_monthly_survival"])
    for pressure, force, oil in (
        ("catastrophic_oil", replay["spill_size"], "spill"),
        ("chronic_oil", replay["chronic_spills"], "chronic_oil"),
    ):
        share, young_share = replay[f"adults_in_{oil}"], replay[f"first_year_in_{oil}"]
        at_sea = {
            "birds_oiled": birds * share + young * young_share,
            "birds_killed": doomed * share + young * young_share,
        }
        yield (
            pressure,
            force,
            at_sea | nests.lose(share * replay["tending_eggs"], share * replay["tending_chicks"]),
        )
        birds, doomed, young = birds * (1 - share), doomed * (1 - share), young * (1 - young_share)

    yield "floods", replay["floods"], nests.lose(replay["eggs_flooded"], replay["chicks_flooded"])
