"""Scenarios side by side. The first is the reference that the others are set against."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.paired import (
    PairedDifference,
    compared_years,
    count_in,
    difference_from,
    paired_difference,
    share_luck,
)
from penguin_sd.errors import InputError, suggest
from penguin_sd.model.caveats import caveats
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.results import OUTPUTS, RISK_THRESHOLDS, Numbers, Results, simulate, spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.progress import Progress
from penguin_sd.words import chance, listed, whole

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["MOST_SCENARIOS", "Comparison", "PairedDifference", "compare", "paired_difference"]

MOST_SCENARIOS = 8
FOOD_KEY, FOOD_LABEL = "food_table", "Fish surveys and catches"
RISK_LABELS = {
    **{f"below_{percent}": f"Below {percent}% of the start" for percent in RISK_THRESHOLDS},
    "collapse": "Ever under 10 pairs",
}
"""The columns of `Comparison.risk`, in words."""
OUTCOME_OUTPUTS = (*MEASURES, "catch_given_up_t")
"""The yearly outputs that `Comparison.outcomes` reads."""

# Above this, runs are simulated again for each output, so that only one is ever in memory.
_MOST_RUN_YEARS_HELD = 4_000_000
_FEW_RUNS = 100


class Comparison:
    """What `compare` returns. Each table is worked out when it is first asked for.

    `results_for` lets a caller that holds results already supply them.
    """

    def __init__(
        self, scenarios: Iterable[Scenario], results_for: Callable[[Scenario], Results] | None = None
    ) -> None:
        self.scenarios = tuple(scenarios)
        for scenario in self.scenarios:
            if not isinstance(scenario, Scenario):
                raise TypeError('compare needs Scenarios, as in compare(load_scenario("baseline"), other).')
        if not 1 <= len(self.scenarios) <= MOST_SCENARIOS:
            raise InputError(
                f"There are {len(self.scenarios)} scenarios, but a comparison holds 1 to {MOST_SCENARIOS}."
            )
        self.names = distinct([scenario.name for scenario in self.scenarios])
        run_years = sum(scenario["run.runs"] * (scenario["run.years"] + 1) for scenario in self.scenarios)
        self.is_large = results_for is None and run_years > _MOST_RUN_YEARS_HELD
        self._results_for = results_for or simulate
        self._spreads: dict[tuple[int, str], dict[str, Numbers]] = {}
        self._summaries: dict[int, dict[str, Any]] = {}
        self._yearly_risks: dict[int, pd.DataFrame] = {}
        self._gains: dict[tuple[int, str], PairedDifference] = {}

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self.names))}>"

    @cached_property
    def results(self) -> tuple[Results, ...]:
        """Each scenario's runs."""
        return tuple(map(self._results_for, self.scenarios))

    def _results(self, index: int, *keep: str) -> Results:
        return simulate(self.scenarios[index], keep=keep) if self.is_large else self.results[index]

    def spread(self, index: int, output: str = "adults") -> dict[str, Numbers]:
        """One scenario's yearly quantiles and mean."""
        if output not in OUTPUTS:
            raise InputError(
                f"{output} is not one of the outputs {', '.join(OUTPUTS)}.{suggest(output, OUTPUTS)}"
            )
        if (index, output) not in self._spreads:
            results = self._results(index, output)
            self._spreads[index, output] = (
                _lean_spread(results, output) if self.is_large else results.spread(output)
            )
            if output == "adults":
                self._summaries[index], self._yearly_risks[index] = results.summary(), results.risk()
        return self._spreads[index, output]

    def work_out(self, outputs: Sequence[str], progress: Progress) -> None:
        """Do now, with progress, the simulating that these outputs, the risks and the gains need."""
        indices = range(len(self.scenarios))
        steps: list[Callable[[], object]] = [
            *(partial(self.spread, index, output) for index in indices for output in outputs),
            *(partial(self.final, index) for index in indices),
            *(partial(self.gain, index, measure) for index in indices[1:] for measure in MEASURES),
        ]
        for done, step in enumerate(steps):
            progress(done / len(steps), "Running the futures")
            step()

    def years(self, index: int, output: str = "adults") -> range:
        """The years that `spread` covers."""
        scenario = self.scenarios[index]
        return range(scenario.start_year, scenario.end_year + (not OUTPUTS[output].is_total))

    def final(self, index: int) -> dict[str, Any]:
        """One scenario's `Results.summary`."""
        if index not in self._summaries:
            self._summaries[index] = self._results(index).summary()
        return self._summaries[index]

    def gain(self, index: int, measure: str = "adults") -> PairedDifference:
        """One scenario against the first."""
        if (index, measure) not in self._gains:
            scenario, reference = self.scenarios[index], self.scenarios[0]
            year, reference_year = compared_years(scenario, reference)
            runs = min(scenario["run.runs"], reference["run.runs"])
            gains = -count_in(self._results(0, measure), measure, reference_year)[:runs]
            gains += count_in(self._results(index, measure), measure, year)[:runs]
            self._gains[index, measure] = difference_from(gains, scenario, reference, measure)
        return self._gains[index, measure]

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row for each scenario: its final adults and pairs, and its mean totals over the whole run."""
        rows = []
        for index, scenario in enumerate(self.scenarios):
            row = {
                "start_year": scenario.start_year,
                "end_year": scenario.end_year,
                "runs": scenario["run.runs"],
                "initial_adults": scenario["colony.initial_adults"],
            }
            for measure in MEASURES:
                yearly = self.spread(index, measure)
                row |= {f"{measure}_{name}": yearly[name][-1] for name in ("p05", "median", "mean", "p95")}
            row["p_decline"] = self.final(index)["p_below"]["100"]
            row["catch_given_up_t"] = self.spread(index, "catch_given_up_t")["mean"].sum()
            rows.append(row)
        return self._by_scenario(rows)

    @cached_property
    def differences(self) -> pd.DataFrame:
        """A row for each scenario after the first, and each of adults and pairs: a `PairedDifference`."""
        import pandas as pd

        rows = [
            {"scenario": self.names[index], **asdict(self.gain(index, measure))}
            for measure in MEASURES
            for index in range(1, len(self.names))
        ]
        table = pd.DataFrame(rows, columns=["scenario", *(field.name for field in fields(PairedDifference))])
        return table.astype({"mean_low": float, "mean_high": float}).set_index(["scenario", "measure"])

    @cached_property
    def risk(self) -> pd.DataFrame:
        """A row for each scenario: the share of runs that end below each threshold, or ever collapse."""
        finals = map(self.final, range(len(self.names)))
        shares = ((*final["p_below"].values(), final["p_collapse"]) for final in finals)
        return self._by_scenario([dict(zip(RISK_LABELS, row, strict=True)) for row in shares])

    @cached_property
    def changes(self) -> pd.DataFrame:
        """A row for each parameter that differs between the scenarios: its values in words."""
        import pandas as pd

        rows = {
            key: [PARAMETERS[key].show(scenario[key]) for scenario in self.scenarios]
            for key in self.differing_keys
        }
        for key, shown in rows.items():
            if len(set(shown)) < len({scenario[key] for scenario in self.scenarios}):
                # Rounding must not make different values look the same.
                rows[key] = [_exactly(scenario[key]) for scenario in self.scenarios]
        labelled = {full_label(key): shown for key, shown in rows.items()}
        if self.food_differs:
            labelled[FOOD_LABEL] = self.food_names
        return pd.DataFrame(
            list(labelled.values()), pd.Index(list(labelled), name="parameter"), list(self.names)
        )

    @property
    def differing_keys(self) -> list[str]:
        first = self.scenarios[0]
        return [key for key in PARAMETERS if any(other[key] != first[key] for other in self.scenarios)]

    @property
    def food_differs(self) -> bool:
        return len({scenario.food for scenario in self.scenarios}) > 1

    @property
    def food_names(self) -> list[str]:
        """Each scenario's food table by its source. Different tables never share a name."""
        tables = list(dict.fromkeys(scenario.food for scenario in self.scenarios))
        names = distinct([table.source for table in tables])
        return [names[tables.index(scenario.food)] for scenario in self.scenarios]

    def bands(self, output: str = "adults") -> pd.DataFrame:
        """A row for each scenario and year: min, p05, p25, median, p75, p95, max and mean over the runs."""
        import pandas as pd

        tables = {
            name: pd.DataFrame(self.spread(index, output), self.years(index, output))
            for index, name in enumerate(self.names)
        }
        return pd.concat(tables, names=["scenario", "year"])

    def yearly_risk(self) -> pd.DataFrame:
        """A row for each scenario and year: the share of runs below each threshold."""
        import pandas as pd

        for index in range(len(self.names)):
            self.spread(index)
        tables = {name: self._yearly_risks[index] for index, name in enumerate(self.names)}
        return pd.concat(tables, names=["scenario", "year"])

    def _by_scenario(self, rows: list[dict[str, Any]]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(rows, pd.Index(self.names, name="scenario"))

    @property
    def findings(self) -> list[str]:
        """The answer in sentences: how the first scenario ends, then each other against it."""
        first, final = self.scenarios[0], self.final(0)
        adults = final["final_adults"]
        opening = (
            f"“{self.names[0]}” goes from {whole(first['colony.initial_adults'])} adults in "
            f"{first.start_year} to {whole(adults['median'])} in {first.end_year}"
        )
        if not first["run.random"]:
            opening += ", with chance events switched off."
        elif first["run.runs"] == 1:
            opening += ", in a single future, which may be far from typical."
        else:
            opening += (
                f" in the middle future. 9 in 10 futures end between {whole(adults['p05'])} and "
                f"{whole(adults['p95'])}, and the chance of a decline is {chance(final['p_below']['100'])}."
            )
        others = range(1, len(self.names))
        return [opening, *(self.gain(index).sentence(self.names[index], self.names[0]) for index in others)]

    @property
    def notes(self) -> list[str]:
        """Where these scenarios cannot be compared like for like, or rest on little."""
        found = []
        for name, scenario in zip(self.names[1:], self.scenarios[1:], strict=True):
            found += _unlike(scenario, self.scenarios[0], f"“{name}”", f"“{self.names[0]}”")
        by_chance = [scenario for scenario in self.scenarios if scenario["run.random"]]
        if (fewest := min((scenario["run.runs"] for scenario in by_chance), default=_FEW_RUNS)) < _FEW_RUNS:
            futures = "a single future" if fewest == 1 else f"only {fewest} futures"
            found.append(f"With {futures}, ranges and chances are rough. Run {_FEW_RUNS} or more.")
        if any(scenario["food.sampling"] == "one_sample" for scenario in by_chance):
            found.append("Where all futures share one shuffle of the fish, ranges leave out luck with food.")
        return found

    @property
    def caveats(self) -> list[str]:
        return caveats(*self.scenarios)

    def summary(self) -> dict[str, Any]:
        """The outcomes, differences and changes as plain data."""
        indices = range(len(self.names))
        return {
            "reference": self.names[0],
            "scenarios": [{**self.final(index), "scenario": self.names[index]} for index in indices],
            "differences": [
                {"scenario": self.names[index], **asdict(self.gain(index, measure))}
                for measure in MEASURES
                for index in indices[1:]
            ],
            "changes": self.changes.to_dict("index"),
            "notes": self.notes,
            "caveats": self.caveats,
        }


def compare(*scenarios: Scenario) -> Comparison:
    """Set up to eight scenarios side by side, and pair each with the first, future by future."""
    return Comparison(scenarios)


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after each that repeats an earlier one."""
    found: list[str] = []
    for name in names:
        label, number = name, 1
        while label in found or (number > 1 and label in names):
            number += 1
            label = f"{name} ({number})"
        found.append(label)
    return tuple(found)


def _lean_spread(results: Results, output: str) -> dict[str, Numbers]:
    """`Results.spread`, with no more than one year's runs ever copied."""
    years = [spread(year) for year in results.array(output)]
    return {name: np.array([year[name] for year in years]) for name in years[0]}


def _exactly(value: Any) -> str:
    return ", ".join(map(_exactly, value.steps)) if hasattr(value, "steps") else repr(value)


def _unlike(scenario: Scenario, reference: Scenario, name: str, reference_name: str) -> list[str]:
    found, both = [], f"{name} and {reference_name}"
    if not share_luck(scenario, reference):
        causes = {"run.seed": "random seed", "run.start_year": "first year", "run.random": "chance events"}
        differing = [cause for key, cause in causes.items() if scenario[key] != reference[key]]
        found.append(
            f"{both} differ in their {listed(differing)}, so they do not meet the same luck. "
            "The range of their difference holds luck as well as the effect of the changes."
        )
    year, reference_year = compared_years(scenario, reference)
    if year != reference_year:
        found.append(
            f"{both} have no year in common, so their difference sets {year} against {reference_year}."
        )
    elif scenario.end_year != reference.end_year:
        found.append(
            f"{both} end in different years. Their difference is for {year}, the last that both reach; "
            "outcomes and risks are for each one's own end."
        )
    if scenario["run.runs"] != reference["run.runs"]:
        shared = min(scenario["run.runs"], reference["run.runs"])
        found.append(f"{both} differ in their number of futures. Their difference uses the first {shared:,}.")
    if scenario["colony.initial_adults"] != reference["colony.initial_adults"]:
        found.append(f"{both} start from different colonies. Each one's risk is measured from its own start.")
    return found
