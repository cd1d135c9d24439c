"""Scenarios side by side, as tables, sentences and plain data."""

from __future__ import annotations

from dataclasses import asdict, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from penguin_sd.analysis.comparison.findings import findings
from penguin_sd.analysis.comparison.names import distinct
from penguin_sd.analysis.comparison.notes import comparison_notes
from penguin_sd.analysis.comparison.paired import PairedDifference
from penguin_sd.analysis.comparison.pairing import Pairing
from penguin_sd.analysis.comparison.ratios import RATIO_COLUMNS
from penguin_sd.analysis.comparison.threshold import check_threshold
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.caveats import caveats
from penguin_sd.model.evidence import action_basis
from penguin_sd.model.food import FOOD_LABEL
from penguin_sd.model.kernel.state import COLLAPSE_PAIRS
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, full_label
from penguin_sd.model.results import RISK_THRESHOLDS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Schedule

if TYPE_CHECKING:
    import pandas as pd

RISK_LABELS = {
    **{f"below_{percent}": f"Below {percent}% of the start" for percent in RISK_THRESHOLDS},
    "collapse": f"Ever under {COLLAPSE_PAIRS} pairs",
}
"""The columns of `Comparison.risk`, in words."""
OUTCOME_OUTPUTS = (*MEASURES, "catch_given_up_t")
"""The yearly outputs that `Comparison.outcomes` reads."""


class Comparison(Pairing):
    """What `compare` returns. Each table is a pandas DataFrame, worked out when it is first asked for."""

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self.names))}>"

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row for each scenario: its final adults and pairs, its chance of a decline, and its catch moved.

        `catch_given_up_t` is the mean of the tonnes that a closure moves elsewhere over the whole run.
        """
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
        """A row for each scenario that has a reference, and each of adults and pairs: what `gain` gives."""
        import pandas as pd

        columns = ["scenario", *(field.name for field in fields(PairedDifference))]
        table = pd.DataFrame(self._difference_rows(), columns=columns)
        return table.astype({"mean_low": float, "mean_high": float}).set_index(["scenario", "measure"])

    def _difference_rows(self) -> list[dict[str, Any]]:
        return [
            {**self._pair(index), **asdict(self.gain(index, measure))}
            for measure in MEASURES
            for index in self.paired
        ]

    def _pair(self, index: int) -> dict[str, str]:
        return {"scenario": self.names[index], "reference": self.references[self.names[index]]}

    @cached_property
    def references(self) -> dict[str, str]:
        """For each scenario that is set against another, its name and the other's. Both are of one colony."""
        return {self.names[index]: self.members[self.reference_of(index)].name for index in self.paired}

    def ratios(self, measure: str = "adults") -> pd.DataFrame:
        """The ratio of colony size, and of yearly growth rate, between each future and its twin.

        Args:
            measure: "adults" or "pairs".

        Returns:
            A row for each scenario that has a reference, and each January after the first that the two share.
            `size_median` is the middle ratio of the scenario's count to its reference's, so 1.1 is 10% more.
            `growth_median` is the middle ratio of their yearly growth rates since that first January. Each has
            the limits `p05` and `p95`, which hold 9 in 10 twins, and `p025` and `p975`, which hold 95%.
            `runs` counts the twins: one whose reference has no birds has no ratio.

        Example:
            >>> from penguin_sd import compare, load_scenario
            >>> ratios = compare(load_scenario("baseline"), load_scenario("all_three")).ratios()
            >>> last = ratios.loc["All three levers", 2008]
            >>> bool(1 < last.growth_median < last.size_p05 < last.size_median < last.size_p95)
            True
        """
        import pandas as pd

        columns = ["scenario", "year", "reference", "runs", *RATIO_COLUMNS]
        return pd.DataFrame(self._ratio_rows(measure), columns=columns).set_index(["scenario", "year"])

    def _ratio_rows(self, measure: str) -> list[dict[str, Any]]:
        return [
            {**self._pair(index), "measure": measure, **ratios.as_row()}
            for index in self.paired
            for ratios in self.yearly_ratios(index, measure)
        ]

    @cached_property
    def risk(self) -> pd.DataFrame:
        """A row for each scenario: the share of runs that end below each threshold, or ever collapse."""
        finals = map(self.final, range(len(self.names)))
        shares = ((*final["p_below"].values(), final["p_collapse"]) for final in finals)
        return self._by_scenario([dict(zip(RISK_LABELS, row, strict=True)) for row in shares])

    def risk_under(self, pairs: float) -> pd.DataFrame:
        """The risk of falling under a number of breeding pairs.

        Args:
            pairs: That number, from 1 up.

        Returns:
            A row for each scenario and year, and for each doing nothing that was added as a reference.
            `p_under` is the share of futures with fewer pairs that January, and `p_ever_under` the share with
            fewer in any January up to it, the first included.

        Example:
            >>> from penguin_sd import compare, load_scenario
            >>> risk = compare(load_scenario("baseline")).risk_under(500).loc["Baseline"]
            >>> bool(risk.p_ever_under[1988] == 0 < risk.p_under[2008] <= risk.p_ever_under[2008])
            True
        """
        import pandas as pd

        check_threshold(pairs)
        return pd.DataFrame(self._risk_rows(pairs)).set_index(["scenario", "year"])

    def _risk_rows(self, pairs: float) -> list[dict[str, Any]]:
        rows = []
        for index, member in enumerate(self.members):
            shares = self._ensembles.shares_under(index, pairs)
            rows += [
                {"scenario": member.name, "year": year, "pairs": pairs}
                | {name: float(yearly[elapsed]) for name, yearly in shares.items()}
                for elapsed, year in enumerate(self.years(index))
            ]
        return rows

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
        """The keys of the parameters that are not the same in every scenario."""
        first = self.scenarios[0]
        return [key for key in PARAMETERS if any(other[key] != first[key] for other in self.scenarios)]

    @property
    def food_differs(self) -> bool:
        """Whether the scenarios use different tables of fish."""
        return len({scenario.food for scenario in self.scenarios}) > 1

    @property
    def food_names(self) -> list[str]:
        """Each scenario's food table by its source. Different tables never share a name."""
        tables = list(dict.fromkeys(scenario.food for scenario in self.scenarios))
        names = distinct([table.source for table in tables])
        return [names[tables.index(scenario.food)] for scenario in self.scenarios]

    def bands(self, output: str = "adults") -> pd.DataFrame:
        """How far the futures spread, year by year.

        Args:
            output: "adults", "pairs", "oiled_birds", "chicks_fledged" or "catch_given_up_t".

        Returns:
            A row for each scenario and year: min, p05, p25, median, p75, p95, max and mean over the runs.
        """
        import pandas as pd

        tables = {
            name: pd.DataFrame(self.spread(index, output), self.years(index, output))
            for index, name in enumerate(self.names)
        }
        return pd.concat(tables, names=["scenario", "year"])

    def yearly_risk(self) -> pd.DataFrame:
        """A row for each scenario and year: the share of runs below 5, 25, 50, 75 and 100% of the start."""
        import pandas as pd

        tables = {name: self._ensembles.yearly_risk(index) for index, name in enumerate(self.names)}
        return pd.concat(tables, names=["scenario", "year"])

    def _by_scenario(self, rows: list[dict[str, Any]]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(rows, pd.Index(self.names, name="scenario"))

    @property
    def findings(self) -> list[str]:
        """The answer in sentences: how each colony's reference ends, then each other scenario against it."""
        return findings(self)

    @property
    def notes(self) -> list[str]:
        """Sentences on where these scenarios cannot be compared like for like, or rest on little."""
        return comparison_notes(self.members)

    @property
    def caveats(self) -> list[str]:
        """Sentences on what to know before relying on the results, such as what a colony borrows."""
        return caveats(*self.scenarios)

    @cached_property
    def actions(self) -> pd.DataFrame:
        """A row for each scenario and action that it takes: the `basis` of the action's worth, and the `evidence`."""
        import pandas as pd

        columns = ["scenario", "action", "basis", "evidence"]
        return pd.DataFrame(self._action_rows(), columns=columns).set_index(columns[:2])

    def _action_rows(self) -> list[dict[str, str]]:
        return [
            {"scenario": name, "action": action, "basis": str(basis.footing), "evidence": basis.evidence}
            for name, scenario in zip(self.names, self.scenarios, strict=True)
            for action in ACTIONS
            if action in scenario.changes and (basis := action_basis(scenario, action))
        ]

    def summary(self) -> dict[str, Any]:
        """The outcomes, differences, ratios, risks and changes as plain data: what `compare --json` prints."""
        return {
            "reference": self.names[0],
            "scenarios": [
                {**self.final(index), "scenario": name, "colony": self.members[index].colony}
                for index, name in enumerate(self.names)
            ],
            "differences": self._difference_rows(),
            "ratios": [row for measure in MEASURES for row in self._ratio_rows(measure)],
            "risk_under": self._risk_rows(self.under_pairs) if self.under_pairs else [],
            "actions": self._action_rows(),
            "changes": self.changes.to_dict("index"),
            "notes": self.notes,
            "caveats": self.caveats,
        }


def compare(*scenarios: Scenario, under_pairs: float | None = None) -> Comparison:
    """Set scenarios side by side, and pair each future with its twin in a reference that meets the same luck.

    The first scenario is the reference for the others of its colony. A scenario of another colony is set
    against that colony's own doing nothing, which is added if it is not among the scenarios.

    Args:
        *scenarios: One to eight scenarios.
        under_pairs: A number of breeding pairs. The findings and the summary then give the risk of falling
            under it.

    Returns:
        A `Comparison`. Nothing is simulated until one of its tables or sentences is asked for.

    Raises:
        InputError: If there are no scenarios or more than eight, or if `under_pairs` is below 1.

    Example:
        >>> from penguin_sd import compare, load_scenario
        >>> robben, dyer = load_scenario("robben"), load_scenario("dyer")
        >>> closed = robben.with_values({"management.island_closure": 1}).renamed("Closed")
        >>> bool(compare(robben, closed).differences.loc["Closed", "adults"]["median"] > 0)
        True
        >>> compare(dyer, closed).references
        {'Closed': 'Doing nothing at Robben Island'}
    """
    return Comparison(scenarios, under_pairs=under_pairs)


def _exactly(value: Any) -> str:
    if isinstance(value, Schedule):
        return ", ".join(f"{number!r} from {year}" for year, number in value.steps)
    return repr(value)
