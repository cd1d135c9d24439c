"""An analysis of a scenario as a long job."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from penguin_sd.analysis.batches import Batches
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.jobs.long_job import Answer, long_job


def analysis_job(
    name: str, analysis: Callable[..., Answer], scenario: Scenario, *more: Hashable, button: str | None = None
) -> Answer | None:
    """`analysis(scenario, *more)` as a long job, shared by all who ask it of the same values under any name."""
    inputs: tuple[Any, ...] = (scenario.renamed("Unnamed", ""), *more)
    work = partial(analysis, *inputs)
    return long_job(name, inputs, lambda progress: work(batches=Batches(progress)), button=button)
