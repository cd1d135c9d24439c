"""Scenarios side by side. The first is the reference that the others are set against."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from penguin_sd.analysis.comparison.notes import comparison_notes
from penguin_sd.analysis.comparison.paired import (
    PairedDifference,
    compared_years,
    count_in,
    difference_from,
    paired_difference,
)
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.errors import InputError
from penguin_sd.model.caveats import caveats
from penguin_sd.model.food import FOOD_LABEL
from penguin_sd.model.kernel.state import COLLAPSE_PAIRS
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.results import RISK_THRESHOLDS, Results, check_output, years_of
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.model.values import Numbers, Schedule
from penguin_sd.progress import Progress
from penguin_sd.words import chance, whole

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["MOST_SCENARIOS", "Comparison", "PairedDifference", "compare", "paired_difference"]

MOST_SCENARIOS = 8
RISK_LABELS = {
    **{f"below_{percent}": f"Below {percent}% of the start" for percent in RISK_THRESHOLDS},
    "collapse": f"Ever under {COLLAPSE_PAIRS} pairs",
}
"""The columns of `Comparison.risk`, in words."""
OUTCOME_OUTPUTS = (*MEASURES, "catch_given_up_t")
"""The yearly outputs that `Comparison.outcomes` reads."""

# Above this, runs are not held but simulated again for a few outputs at a time, so as to stay within 1 GB.
_MOST_VALUES_HELD = 4_000_000
_MOST_VALUES_AT_ONCE = 67_000_000
_MOST_FINAL_COUNTS_HELD = 1_000_000
_SHORT_NAME_LETTERS = 40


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
        self.short_names = distinct([_shortened(name) for name in self.names])
        """For sentences and legends: on one line, and never too long."""
        values = sum(map(_values_in_an_output, self.scenarios))
        self.is_large = results_for is None and values > _MOST_VALUES_HELD
        self._results_for = results_for or simulate
        self._spreads: dict[tuple[int, str], dict[str, Numbers]] = {}
        self._counts: dict[tuple[int, str, int], Numbers] = {}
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
        check_output(output)
        if not self.is_large:
            return self.results[index].spread(output)
        if (index, output) not in self._spreads:
            self._read(index, [output])
        return self._spreads[index, output]

    def _read(self, index: int, outputs: Sequence[str]) -> None:
        """Take all that the tables need of these outputs, so that the runs themselves can be let go."""
        results = self._results(index, *outputs)
        for output in outputs:
            self._spreads[index, output] = results.spread(output)
            if output in MEASURES and results.runs <= _MOST_FINAL_COUNTS_HELD:
                self._counts[index, output, results.scenario.end_year] = results.array(output)[-1].copy()
        if "adults" in outputs:
            self._summaries[index], self._yearly_risks[index] = results.summary(), results.risk()

    def work_out(self, outputs: Sequence[str], progress: Progress) -> None:
        """Do now, with progress, the simulating that these outputs, the risks and the gains need."""
        steps: list[Callable[[], object]] = []
        for index, scenario in enumerate(self.scenarios):
            # Beside the outputs stand the final counts and a sorted copy of one year.
            room = _MOST_VALUES_AT_ONCE - 3 * scenario["run.runs"]
            together = max(1, room // _values_in_an_output(scenario))
            starts = range(0, len(outputs), together)
            steps += [partial(self._read, index, outputs[start : start + together]) for start in starts]
            steps += [partial(self.gain, index, measure) for measure in MEASURES if index]
            steps += [partial(self.final, index)] if "adults" not in outputs else []
        for done, step in enumerate(steps):
            progress(done / len(steps), "Running the futures")
            step()

    def years(self, index: int, output: str = "adults") -> range:
        """The years that `spread` covers."""
        return years_of(self.scenarios[index], output)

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
            gains = -self._count(0, measure, reference_year)[:runs]
            gains += self._count(index, measure, year)[:runs]
            self._gains[index, measure] = difference_from(gains, scenario, reference, measure)
        return self._gains[index, measure]

    def _count(self, index: int, measure: str, year: int) -> Numbers:
        if (index, measure, year) in self._counts:
            return self._counts[index, measure, year]
        is_final_adults = (measure, year) == ("adults", self.scenarios[index].end_year)
        return count_in(self._results(index, *[] if is_final_adults else [measure]), measure, year)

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

        tables = {}
        for index, name in enumerate(self.names):
            known = self._yearly_risks.get(index)
            tables[name] = self._results(index, "adults").risk() if known is None else known
        return pd.concat(tables, names=["scenario", "year"])

    def _by_scenario(self, rows: list[dict[str, Any]]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(rows, pd.Index(self.names, name="scenario"))

    @property
    def findings(self) -> list[str]:
        """The answer in sentences: how the first scenario ends, then each other against it."""
        first, final, names = self.scenarios[0], self.final(0), self.short_names
        adults = final["final_adults"]
        opening = (
            f"“{names[0]}” goes from {whole(first['colony.initial_adults'])} adults in "
            f"{first.start_year} to {whole(adults['median'])} in {first.end_year}"
        )
        if not adults["max"] and not first["colony.initial_adults"]:
            opening += ": the colony is empty in every future."
        elif not first["run.random"]:
            opening += ", with chance events switched off."
        elif first["run.runs"] == 1:
            opening += ", in a single future, which may be far from typical."
        else:
            opening += (
                f" in the middle future. 9 in 10 futures end between {whole(adults['p05'])} and "
                f"{whole(adults['p95'])}, and the chance of a decline is {chance(final['p_below']['100'])}."
            )
        others = range(1, len(self.names))
        return [opening, *(self.gain(index).sentence(names[index], names[0]) for index in others)]

    @property
    def notes(self) -> list[str]:
        """Where these scenarios cannot be compared like for like, or rest on little."""
        return comparison_notes(self.scenarios, self.short_names)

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


def _values_in_an_output(scenario: Scenario) -> int:
    return int(scenario["run.runs"] * (scenario["run.years"] + 1))


def _shortened(name: str) -> str:
    name = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name).split()) or "Unnamed"
    return name if len(name) <= _SHORT_NAME_LETTERS else f"{name[: _SHORT_NAME_LETTERS - 1]}…"


def _exactly(value: Any) -> str:
    if isinstance(value, Schedule):
        return ", ".join(f"{number!r} from {year}" for year, number in value.steps)
    return repr(value)
