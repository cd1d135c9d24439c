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
