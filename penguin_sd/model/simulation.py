"""Running a scenario, and the ensemble of runs that results."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from penguin_sd.errors import InputError, suggest
from penguin_sd.model.declaration import Numbers, Output
from penguin_sd.model.kernel.state import WORTH
from penguin_sd.model.parameters import CAN_BE_LOST
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import SITE, UNSTATED, has_catch
from penguin_sd.model.validation import run_number

if TYPE_CHECKING:
    import pandas as pd

    from penguin_sd.model.replay import Replay


# --- An ensemble of runs, read each January.


CATCH_MOVED = "catch_given_up_t"
OUTPUTS = {
    "adults": Output("Adults", "birds"),
    "pairs": Output("Breeding pairs", "pairs"),
    "oiled_birds": Output("Birds once oiled", "birds"),
    "chicks_fledged": Output("Chicks fledged", "chicks", is_total=True),
    CATCH_MOVED: Output("Catch moved", "tonnes", is_total=True),
}
RISK_THRESHOLDS = (5, 25, 50, 75, 100)
"""Percentages of the initial adults (Table B.6)."""
QUANTILES = {"min": 0.0, "p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95, "max": 1.0}

# A colony that holds exactly steady must not count as a decline through rounding.
_ROUNDING = 1e-12


def check_output(output: str) -> None:
    if output not in OUTPUTS:
        raise InputError(
            f"{output} is not one of the outputs {', '.join(OUTPUTS)}.{suggest(output, OUTPUTS)}"
        )


def years_of(scenario: Scenario, output: str) -> range:
    """The years for which an output has a value."""
    check_output(output)
    return range(scenario.start_year, scenario.end_year + (not OUTPUTS[output].is_total))


def noun(output: str) -> str:
    """An output's name inside a sentence: "breeding pairs"."""
    return OUTPUTS[output].label.lower()


def spread(values: Numbers) -> dict[str, Numbers]:
    """The `QUANTILES` and the mean over the last axis, which is the runs. Sorting beats numpy's selection."""
    rows = values.reshape(-1, values.shape[-1])
    position = np.array(list(QUANTILES.values())) * (rows.shape[1] - 1)
    below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
    quantiles = np.empty((len(rows), len(QUANTILES)))
    # A few rows at a time, so that a huge ensemble is never copied whole.
    together = max(1, 2**17 // rows.shape[1])
    for first in range(0, len(rows), together):
        ordered = np.sort(rows[first : first + together])
        low = ordered[:, below]
        quantiles[first : first + together] = low + (position - below) * (ordered[:, above] - low)
        del ordered
    found = {name: quantiles[:, index].reshape(values.shape[:-1]) for index, name in enumerate(QUANTILES)}
    return {**found, "mean": values.mean(axis=-1)}


class Results:
    """What `simulate` returns: the colony in each January of each run.

    `output` is "adults", "pairs" or "oiled_birds", or a year's total of "chicks_fledged" or "catch_given_up_t"
    (the catch that a closure moves, which is NaN at a site whose catch is not known). One that was not kept is
    simulated again when asked for, identically.

    Attributes:
        scenario: What was run.
        first_run: The number of the first run.
        final_adults: Each run's adults in the closing January.
        collapsed: For each run, whether it was ever under 10 never-oiled breeding pairs.

    >>> from penguin_sd import simulate
    >>> results = simulate()
    >>> list(results.bands("pairs").columns)
    ['min', 'p05', 'p25', 'median', 'p75', 'p95', 'max', 'mean']
    >>> results.p_below[100] > 0.5
    True
    """

    def __init__(
        self, scenario: Scenario, keep: tuple[str, ...], first_run: int, threads: int | None
    ) -> None:
        self.scenario, self.first_run, self._threads = scenario, run_number(first_run), threads
        self._spreads: dict[str, dict[str, Numbers]] = {}
        self._kept, self.final_adults, self.collapsed = self._simulate(keep)

    def _simulate(self, keep: tuple[str, ...]) -> tuple[dict[str, Numbers], Numbers, NDArray[np.bool_]]:
        from penguin_sd.model.engine import run_kernel

        for output in keep:
            check_output(output)
        recording = run_kernel(
            self.scenario, keep, first_run=self.first_run, runs=self.runs, threads=self._threads
        )
        site = self.scenario[SITE]
        if CATCH_MOVED in keep and site != UNSTATED and not (self.scenario.food_table or has_catch(site)):
            # The tonnes would be Robben Island's.
            moved = recording.yearly[keep.index(CATCH_MOVED)]
            moved[moved > 0] = np.nan
        for shared in (recording.yearly, recording.final_adults, recording.collapsed):
            shared.flags.writeable = False
        kept = {
            output: yearly[1:] if OUTPUTS[output].is_total else yearly
            for output, yearly in zip(keep, recording.yearly, strict=True)
        }
        return kept, recording.final_adults, recording.collapsed

    def __repr__(self) -> str:
        return (
            f"<Results of {self.scenario.name!r}: {self.runs:,} runs of {self.scenario['run.years']} years>"
        )

    @property
    def runs(self) -> int:
        """How many futures were run."""
        return int(self.scenario["run.runs"])

    def years(self, output: str = "adults") -> NDArray[np.int64]:
        """The calendar years for which `output` has a value."""
        return np.array(years_of(self.scenario, output), np.int64)

    def array(self, output: str = "adults") -> Numbers:
        """The values of `output`, with a row for each year and a column for each run. It is read-only."""
        return self._kept[output] if output in self._kept else self._simulate((output,))[0][output]

    def spread(self, output: str = "adults") -> dict[str, Numbers]:
        """The columns of `bands`, without the cost of a table."""
        if output not in self._spreads:
            self._spreads[output] = spread(self.array(output))
        return self._spreads[output]

    def _below(self, adults: Numbers) -> dict[int, Numbers]:
        initial = self.scenario["colony.initial_adults"] * (1 - _ROUNDING)
        return {percent: (adults < initial * percent / 100).mean(axis=-1) for percent in RISK_THRESHOLDS}

    @cached_property
    def p_below(self) -> dict[int, float]:
        """The share of runs that end below each percentage of the initial adults."""
        return {percent: float(share) for percent, share in self._below(self.final_adults).items()}

    @property
    def p_collapse(self) -> float:
        """The share of runs that ever fall under 10 never-oiled breeding pairs."""
        return float(self.collapsed.mean())

    @cached_property
    def p_lost(self) -> dict[int, float]:
        """For each year, the share of runs in which the colony is lost by that January.

        It is empty unless "colony_loss.enabled" is on, as it is in every fit.
        """
        if not self.scenario[CAN_BE_LOST]:
            return {}
        return dict(enumerate((self.array("adults") == 0).mean(axis=1).tolist(), self.scenario.start_year))

    def summary(self) -> dict[str, Any]:
        """The final colony and its risks, as plain data."""
        return {
            "scenario": self.scenario.name,
            "runs": self.runs,
            "seed": self.scenario["run.seed"],
            "start_year": self.scenario.start_year,
            "end_year": self.scenario.end_year,
            "final_adults": {name: float(value) for name, value in spread(self.final_adults).items()},
            "p_below": {str(percent): share for percent, share in self.p_below.items()},
            "p_collapse": self.p_collapse,
            "p_lost": {str(year): share for year, share in self.p_lost.items()} or None,
        }

    def yearly(self, output: str = "adults") -> pd.DataFrame:
        """The same as `array`, as a table indexed by year and run number."""
        table = self._table(self.array(output), output)
        return table.set_axis(range(self.first_run, self.first_run + self.runs), axis=1).rename_axis(
            columns="run"
        )

    def bands(self, output: str = "adults") -> pd.DataFrame:
        """A row for each year: min, p05, p25, median, p75, p95, max and mean over the runs."""
        return self._table(self.spread(output), output)

    def risk(self) -> pd.DataFrame:
        """A row for each year: the share of runs below 5, 25, 50, 75 and 100% of the initial adults.

        Where the colony can be lost, the last column is the share that are `lost`.
        """
        shares = {f"below_{percent}": share for percent, share in self._below(self.array()).items()}
        return self._table(shares | ({"lost": list(self.p_lost.values())} if self.p_lost else {}), "adults")

    def _table(self, columns: Any, output: str) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(columns, index=pd.Index(self.years(output), name="year"))

    def replay(self, run: int = 0) -> Replay:
        """The run with the number `run`, counted from 0, month by month."""
        from penguin_sd.model.replay import Replay

        return Replay(self.scenario, run)


# --- Running a scenario.

_MOST_BYTES_KEPT = 64 * 2**20


def simulate(
    scenario: Scenario | None = None,
    *,
    keep: Iterable[str] | None = None,
    threads: int | None = None,
    first_run: int = 0,
) -> Results:
    """Run a scenario's possible futures, each with its own luck.

    Args:
        scenario: What to run; by default the thesis's baseline.
        keep: The yearly outputs to hold in memory: "adults", "pairs", "oiled_birds", "chicks_fledged" and
            "catch_given_up_t". By default all, unless they would be very large. One that is not kept is
            simulated again when asked for.
        threads: How many threads share the runs; by default one for each core.
        first_run: The number of the first run. Other numbers give other luck from the same seed. It is the
            only option that changes a result.

    Returns:
        The `Results`, with the colony in each January of each run.

    >>> results = simulate(Scenario(changes={"run.runs": 100, "run.years": 5}))
    >>> results.array("pairs").shape
    (6, 100)
    >>> round(results.bands("adults").loc[1988, "median"])
    3500
    """
    scenario = Scenario() if scenario is None else scenario
    if not isinstance(scenario, Scenario):
        raise TypeError(f"simulate needs a Scenario, such as load_scenario({scenario!r}).")
    if keep is None:
        size = 8 * len(OUTPUTS) * scenario["run.runs"] * (scenario["run.years"] + 1)
        keep = OUTPUTS if size <= _MOST_BYTES_KEPT else ()
    return Results(scenario, (keep,) if isinstance(keep, str) else tuple(keep), first_run, threads)


def worth_drawn(scenario: Scenario, first_run: int = 0) -> dict[str, Numbers]:
    """What each run drew for the actions' worth, by the names of `WORTH`. Those that never vary are left out."""
    from penguin_sd.model.engine import run_kernel

    brief = scenario.with_values({"run.years": 1})
    recording = run_kernel(brief, list(WORTH), first_run=first_run, runs=scenario["run.runs"])
    return {name: drawn for name, drawn in zip(WORTH, recording.yearly[:, 0], strict=True) if np.ptp(drawn)}
