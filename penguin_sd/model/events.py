"""What happened in one run, and what it cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from penguin_sd.model.trace import Trace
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

_FORCES = {
    "cold": "cold_spells",
    "heat": "heat_spells",
    "chick_disease": "chick_outbreak_months",
    "adult_disease": "adult_outbreak_months",
    "catastrophic_oil": "spill_size",
    "chronic_oil": "chronic_spills",
    "floods": "floods",
}
"""The kernel's quantity that is above 0 in a month with each kind of event."""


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


def events_of(trace: Trace, from_month: int = 0) -> list[Event]:
    """The run's events from this month on, in order, with the losses that the kernel recorded."""
    found = []
    for pressure, force in _FORCES.items():
        losses = trace.losses_to(pressure)
        for time in (from_month + np.flatnonzero(trace[force][from_month:])).tolist():
            eggs, chicks, first_year, older, oiled = np.maximum(losses[time], 0).tolist()
            year, month = trace.scenario.start_year + time // 12, time % 12 + 1
            found.append(Event(pressure, year, month, eggs, chicks, first_year + older, oiled))
    return sorted(found, key=lambda event: (event.year, event.month))
