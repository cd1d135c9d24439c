"""Running a scenario."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from penguin_sd.model.kernel.state import WORTH
from penguin_sd.model.results import OUTPUTS, Results
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers

_MOST_BYTES_KEPT = 64 * 2**20


def simulate(
    scenario: Scenario | None = None,
    *,
    keep: Iterable[str] | None = None,
    threads: int | None = None,
    first_run: int = 0,
) -> Results:
    """Run a scenario, by default the baseline. No option but `first_run` changes a result.

    `keep` names the yearly outputs to hold in memory: by default all, unless they would be very large.
    `first_run` numbers the runs from there, which gives other luck from the same seed.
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
