"""The runs behind a comparison: held if they are few, and simulated again in parts if they are many."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from penguin_sd.analysis.comparison.paired import count_in
from penguin_sd.analysis.comparison.threshold import shares_under
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.results import Results, check_output
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers

if TYPE_CHECKING:
    import pandas as pd

ResultsFor = Callable[[Scenario], Results]

# Above this, runs are not held but simulated again for a few outputs at a time, so as to stay within 1 GB.
_MOST_VALUES_HELD = 4_000_000
_MOST_VALUES_AT_ONCE = 67_000_000
_MOST_FINAL_COUNTS_HELD = 1_000_000


class Ensembles:
    """What the tables need of each scenario's runs, by the scenario's index."""

    def __init__(
        self, scenarios: Sequence[Scenario], results_for: ResultsFor | None, under_pairs: float | None
    ) -> None:
        self._scenarios, self._under_pairs = scenarios, under_pairs
        self.is_large = results_for is None and sum(map(_values_in_an_output, scenarios)) > _MOST_VALUES_HELD
        self._results_for = results_for or simulate
        self._held: dict[int, Results] = {}
        self._spreads: dict[tuple[int, str], dict[str, Numbers]] = {}
        self._counts: dict[tuple[int, str, int], Numbers] = {}
        self._summaries: dict[int, dict[str, Any]] = {}
        self._yearly_risks: dict[int, pd.DataFrame] = {}
        self._shares_under: dict[tuple[int, float], dict[str, Numbers]] = {}

    def held(self, index: int) -> Results:
        if index not in self._held:
            self._held[index] = self._results_for(self._scenarios[index])
        return self._held[index]

    def _results(self, index: int, *keep: str) -> Results:
        return simulate(self._scenarios[index], keep=keep) if self.is_large else self.held(index)

    def first_runs(self, index: int, runs: int, output: str) -> Results:
        """Results that hold at least these runs."""
        if not self.is_large:
            return self.held(index)
        return simulate(self._scenarios[index].with_values({"run.runs": runs}), keep=output)

    def readings(self, index: int, outputs: Sequence[str]) -> list[Callable[[], object]]:
        """Steps that take all that the tables need of these outputs, each within the memory allowed."""
        scenario = self._scenarios[index]
        # Beside the outputs stand the final counts and a sorted copy of one year.
        room = _MOST_VALUES_AT_ONCE - 3 * scenario["run.runs"]
        together = max(1, room // _values_in_an_output(scenario))
        starts = range(0, len(outputs), together)
        return [partial(self._read, index, outputs[start : start + together]) for start in starts]

    def _read(self, index: int, outputs: Sequence[str]) -> None:
        results = self._results(index, *outputs)
        for output in outputs:
            self._spreads[index, output] = results.spread(output)
            if output in MEASURES and results.runs <= _MOST_FINAL_COUNTS_HELD:
                self._counts[index, output, results.scenario.end_year] = results.array(output)[-1].copy()
        if "adults" in outputs:
            self._summaries[index], self._yearly_risks[index] = results.summary(), results.risk()
        if "pairs" in outputs and (pairs := self._under_pairs):
            self._shares_under[index, pairs] = shares_under(results.array("pairs"), pairs)

    def spread(self, index: int, output: str) -> dict[str, Numbers]:
        check_output(output)
        if not self.is_large:
            return self.held(index).spread(output)
        if (index, output) not in self._spreads:
            self._read(index, [output])
        return self._spreads[index, output]

    def summary(self, index: int) -> dict[str, Any]:
        if index not in self._summaries:
            self._summaries[index] = self._results(index).summary()
        return self._summaries[index]

    def count(self, index: int, measure: str, year: int) -> Numbers:
        if (index, measure, year) in self._counts:
            return self._counts[index, measure, year]
        is_final_adults = (measure, year) == ("adults", self._scenarios[index].end_year)
        return count_in(self._results(index, *[] if is_final_adults else [measure]), measure, year)

    def yearly_risk(self, index: int) -> pd.DataFrame:
        known = self._yearly_risks.get(index)
        return self._results(index, "adults").risk() if known is None else known

    def shares_under(self, index: int, pairs: float) -> dict[str, Numbers]:
        if (index, pairs) not in self._shares_under:
            self._shares_under[index, pairs] = shares_under(
                self._results(index, "pairs").array("pairs"), pairs
            )
        return self._shares_under[index, pairs]


def _values_in_an_output(scenario: Scenario) -> int:
    return int(scenario["run.runs"] * (scenario["run.years"] + 1))
