"""Scenarios side by side, as tables, sentences and plain data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from penguin_sd.analysis.comparison.members import (
    Ensemble,
    are_too_many_to_hold,
    comparison_notes,
    members_of,
)
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.outlook import course, final_range, lone_future_note
from penguin_sd.analysis.paired import (
    RATIO_COLUMNS,
    PairedDifference,
    YearRatios,
    check_threshold,
    compared_years,
    count_in,
    difference_from,
    difference_in_words,
    paired_ratios,
    paired_runs_used,
)
from penguin_sd.analysis.timing import takes_action
from penguin_sd.errors import InputError
from penguin_sd.model.caveats import caveats
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.evidence import action_basis
from penguin_sd.model.food import FOOD_LABEL
from penguin_sd.model.kernel.state import COLLAPSE_PAIRS
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import RISK_THRESHOLDS, Results, simulate, years_of
from penguin_sd.progress import Progress
from penguin_sd.report import paragraph
from penguin_sd.words import SLIGHT_CHANCE, close_chance, counted, distinct, quoted

if TYPE_CHECKING:
    import pandas as pd

MOST_SCENARIOS = 8
RISK_LABELS = {
    **{f"below_{percent}": f"Below {percent}% of the start" for percent in RISK_THRESHOLDS},
    "collapse": f"Ever under {COLLAPSE_PAIRS} pairs",
}
"""The columns of `Comparison.risk`, in words."""
OUTCOME_OUTPUTS = (*MEASURES, "catch_given_up_t")
"""The yearly outputs that `Comparison.outcomes` reads."""


class Comparison:
    """What `compare` returns. Each table is a pandas DataFrame, worked out when it is first asked for.

    An `index` counts the `members` from 0.

    Args:
        scenarios: One to eight scenarios.
        results_for: Gives a scenario's results, for a caller that holds them already. By default `simulate`.
        under_pairs: The number of pairs whose risk is reported, if any.

    Attributes:
        scenarios: The scenarios, as given.
        members: Each one's name, colony and reference; then each doing nothing that was added as a reference.
        names: The scenarios' names, with a number after each that repeats an earlier one.
        short_names: Those names on one line, and cut to fit a sentence or a legend.
        paired: The indices of the scenarios that are set against a reference.
        groups: For each colony, the index of its reference, and the indices that are set against that.
        is_large: Whether the runs are too many to hold, and are simulated again for each table.
    """

    def __init__(
        self,
        scenarios: Iterable[Scenario],
        results_for: Callable[[Scenario], Results] | None = None,
        under_pairs: float | None = None,
    ) -> None:
        self.scenarios = tuple(scenarios)
        for scenario in self.scenarios:
            if not isinstance(scenario, Scenario):
                raise TypeError('compare needs Scenarios, as in compare(load_scenario("baseline"), other).')
        if not 1 <= len(self.scenarios) <= MOST_SCENARIOS:
            raise InputError(
                f"There are {len(self.scenarios)} scenarios, but a comparison holds 1 to {MOST_SCENARIOS}."
            )
        if under_pairs is not None:
            check_threshold(under_pairs, "under_pairs")
        self.under_pairs = under_pairs
        self.members = members_of(self.scenarios)
        given = self.members[: len(self.scenarios)]
        self.names = tuple(member.name for member in given)
        self.short_names = tuple(member.short_name for member in given)
        self.paired = [index for index, member in enumerate(given) if member.reference is not None]
        self.groups = {
            reference: [index for index in self.paired if given[index].reference == reference]
            for reference in map(self.reference_of, range(len(given)))
        }
        everyone = [member.scenario for member in self.members]
        self.is_large = results_for is None and are_too_many_to_hold(everyone)
        self._ensembles = [
            Ensemble(scenario, results_for or simulate, self.is_large) for scenario in everyone
        ]
        self._gains: dict[tuple[int, str], PairedDifference] = {}
        self._ratios: dict[tuple[int, str], list[YearRatios]] = {}

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(map(repr, self.names))}>"

    # --- The figures of one scenario.

    def reference_of(self, index: int) -> int:
        """The index of the member that the one at `index` is set against. A colony's reference is its own."""
        reference = self.members[index].reference
        return index if reference is None else reference

    @cached_property
    def results(self) -> tuple[Results, ...]:
        """Each scenario's runs, as `simulate` gives them."""
        return tuple(ensemble.held for ensemble in self._ensembles[: len(self.scenarios)])

    def work_out(self, outputs: Sequence[str], progress: Progress) -> None:
        """Do now the simulating that the risks, the gains and some yearly outputs need. It returns nothing.

        Args:
            outputs: The yearly outputs that will be asked for, as `bands` names them.
            progress: Called between steps with the share that is done, and a few words on the work.
        """
        steps: list[Callable[[], object]] = [
            partial(ensemble.read, batch, self.under_pairs)
            for ensemble in self._ensembles
            for batch in ensemble.batches(outputs)
        ]
        steps += [partial(self.gain, index, measure) for index in self.paired for measure in MEASURES]
        for done, step in enumerate(steps):
            progress(done / len(steps), "Running the futures")
            step()

    def spread(self, index: int, output: str = "adults") -> dict[str, Numbers]:
        """One scenario's part of `bands`, without the cost of a table.

        Args:
            index: Which scenario.
            output: Which yearly output, as `bands` names them.

        Returns:
            For each of min, p05, p25, median, p75, p95, max and mean, an array over `years`.
        """
        return self._ensembles[self._place(index)].spread(output)

    def years(self, index: int, output: str = "adults") -> range:
        """The calendar years that `spread` covers for the scenario at `index`, and this `output`."""
        return years_of(self.members[self._place(index)].scenario, output)

    def runs_of(self, index: int, output: str, runs: int | None = None) -> Results:
        """The results of the member at `index`. They hold at least this `output`, and so many of the first `runs`."""
        return self._ensembles[self._place(index)].results([output], runs)

    def final(self, index: int) -> dict[str, Any]:
        """The final adults and the risks of the scenario at `index`, as its `Results.summary` gives them."""
        return self._ensembles[self._place(index)].summary

    def p_lost(self, index: int) -> dict[int, float]:
        """The chance of loss by year of the scenario at `index`, as its `Results.p_lost` gives it."""
        return {int(year): share for year, share in (self.final(index)["p_lost"] or {}).items()}

    def gain(self, index: int, measure: str = "adults") -> PairedDifference:
        """What one scenario gains over its reference, run by run, in the last January that both reach.

        Args:
            index: Which scenario. A colony's reference gains nothing.
            measure: "adults" or "pairs".

        Returns:
            The `mean`, `p05`, `median` and `p95` of the differences, their `chance_of_gain` and
            `chance_of_loss`, and the `year` and `runs` behind them. On a fitted colony use the median.
        """
        index = self._place(index)
        if (index, measure) not in self._gains:
            helped, unhelped = self._ensembles[index], self._ensembles[self.reference_of(index)]
            scenarios = helped.scenario, unhelped.scenario
            year, reference_year = compared_years(*scenarios)
            runs = min(scenario["run.runs"] for scenario in scenarios)
            gains = -unhelped.count(measure, reference_year)[:runs]
            gains += helped.count(measure, year)[:runs]
            self._gains[index, measure] = difference_from(gains, *scenarios, measure)
        return self._gains[index, measure]

    def yearly_ratios(self, index: int, measure: str = "adults") -> list[YearRatios]:
        """The rows of `ratios` for the scenario at `index` and this `measure`, without the cost of a table."""
        if measure not in MEASURES:
            raise InputError(f"The measure is {measure!r}, but a ratio is of adults or pairs.")
        index = self._place(index)
        if (index, measure) not in self._ratios:
            pair = index, self.reference_of(index)
            runs = paired_runs_used(*(self.members[each].scenario for each in pair))
            helped, unhelped = (self.runs_of(each, measure, runs) for each in pair)
            self._ratios[index, measure] = paired_ratios(helped, unhelped, measure)
        return self._ratios[index, measure]

    def final_ratios(self, index: int, measure: str = "adults") -> YearRatios | None:
        """Those of `yearly_ratios(index, measure)` for the year of its `gain`; None if that year has none."""
        year = self.gain(index, measure).year
        return next((each for each in self.yearly_ratios(index, measure) if each.year == year), None)

    def first_counts(self, index: int, measure: str, runs: int) -> Numbers:
        """The `measure` in the first `runs` futures of the scenario at `index`, in the year of its `gain`."""
        return count_in(self.runs_of(index, measure, runs), measure, self.gain(index, measure).year)[:runs]

    def yearly_risk_under(self, index: int) -> dict[str, Numbers]:
        """The columns of `risk_under(under_pairs)` for the scenario at `index`, as arrays over its `years`."""
        return self._ensembles[self._place(index)].shares_under(self.under_pairs or 0)

    def _place(self, index: int) -> int:
        """A negative index counts from the last scenario, and not from the last added reference."""
        return range(len(self.scenarios))[index] if index < 0 else index

    # --- All the scenarios, as tables, sentences and plain data.

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row for each scenario: its final adults and pairs, its chance of a decline, and its catch moved.

        `catch_given_up_t` is the mean of the tonnes that a closure moves elsewhere over the whole run.
        """
        rows = []
        for index, scenario in enumerate(self.scenarios):
            row = {
                "scenario": self.names[index],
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
        return _table(rows, ["scenario"])

    @cached_property
    def differences(self) -> pd.DataFrame:
        """A row for each scenario that has a reference, and each of adults and pairs: what `gain` gives."""
        columns = ["scenario", *(field.name for field in fields(PairedDifference))]
        table = _table(self._difference_rows(), ["scenario", "measure"], columns)
        return table.astype({"mean_low": float, "mean_high": float})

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
        """The ratio of colony size, and of yearly growth rate, between each run and its paired run.

        Args:
            measure: "adults" or "pairs".

        Returns:
            A row for each scenario that has a reference, and each January after the first that the two share.
            `size_median` is the middle ratio of the scenario's count to its reference's, so 1.1 is 10% more.
            `growth_median` is the middle ratio of their yearly growth rates since `growth_from`: the year before
            their actions first differ, or their first January if that is later. Each has the
            limits `p05` and `p95`, which hold 9 in 10 of them, and `p025` and `p975`, which hold 95%.
            `runs` counts those used: one whose reference has no birds has no ratio.

        Example:
            >>> from penguin_sd import compare, load_scenario
            >>> ratios = compare(load_scenario("baseline"), load_scenario("all_three")).ratios()
            >>> last = ratios.loc["All three levers", 2008]
            >>> bool(1 < last.growth_median < last.size_p05 < last.size_median < last.size_p95)
            True
        """
        columns = ["scenario", "year", "reference", "runs", *RATIO_COLUMNS, "growth_from"]
        return _table(self._ratio_rows(measure), ["scenario", "year"], columns)

    def _ratio_rows(self, measure: str) -> list[dict[str, Any]]:
        return [
            {**self._pair(index), "measure": measure, **ratios.as_row()}
            for index in self.paired
            for ratios in self.yearly_ratios(index, measure)
        ]

    @cached_property
    def risk(self) -> pd.DataFrame:
        """A row for each scenario: the share of runs that end below each threshold, or ever collapse."""
        finals = {name: self.final(index) for index, name in enumerate(self.names)}
        rows = [(name, *final["p_below"].values(), final["p_collapse"]) for name, final in finals.items()]
        return _table(rows, ["scenario"], ["scenario", *RISK_LABELS])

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
        check_threshold(pairs)
        return _table(self._risk_rows(pairs), ["scenario", "year"])

    def _risk_rows(self, pairs: float) -> list[dict[str, Any]]:
        rows = []
        for index, member in enumerate(self.members):
            shares = self._ensembles[index].shares_under(pairs)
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
            full_label(key): _in_words(key, [scenario[key] for scenario in self.scenarios])
            for key in self.differing_keys
        }
        if self.food_differs:
            rows[FOOD_LABEL] = self.food_names
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="parameter"), list(self.names))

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
        """A row for each scenario and year: the share of runs below 5, 25, 50, 75 and 100% of the start.

        Where a colony can be lost, the last column is the share that are `lost`.
        """
        import pandas as pd

        tables = {name: self._ensembles[index].yearly_risk for index, name in enumerate(self.names)}
        return pd.concat(tables, names=["scenario", "year"])

    @property
    def findings(self) -> list[str]:
        """The answer in sentences: how each colony's reference ends, then each other scenario against it."""
        return list(map(str, findings(self)))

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
        return _table(
            self._action_rows(), ["scenario", "action"], ["scenario", "action", "basis", "evidence"]
        )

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
    """Set scenarios side by side, and pair each run with the run of a reference that meets the same luck.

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


def _table(rows: Sequence[Any], index: list[str], columns: list[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=columns).set_index(index)


def _in_words(key: str, values: Sequence[Any]) -> list[str]:
    """Rounding must not make different values look the same."""
    shown = list(map(PARAMETERS[key].show, values))
    return shown if len(set(shown)) == len(set(values)) else list(map(_exactly, values))


def _exactly(value: Any) -> str:
    if isinstance(value, Schedule):
        return ", ".join(f"{number!r} from {year}" for year, number in value.steps)
    return repr(value)


# --- A comparison in sentences. They give the ratios and medians that Decide gives.


def findings(comparison: Comparison, measure: str = "adults") -> list[str]:
    """Colony by colony: how its reference ends, each other scenario against that, and the risks."""
    found = []
    for reference, others in comparison.groups.items():
        found += [
            paragraph(outlook(comparison, reference, measure), _decline_finding(comparison, reference)),
            *(gain_sentence(comparison, index, measure) for index in others),
            loss_finding(comparison, reference, *others),
            risk_finding(comparison, reference, *others),
        ]
    return list(filter(None, found))


def outlook(comparison: Comparison, index: int, measure: str) -> str:
    member, spread = comparison.members[index], comparison.spread(index, measure)
    colony = "the colony" if member.colony in member.short_name else member.colony
    subject = f"With {quoted(member.short_name)}, {colony}"
    return paragraph(course(subject, member.scenario, spread, measure), final_range(member.scenario, spread))


def _decline_finding(comparison: Comparison, index: int) -> str:
    """Empty for a lone future, which gives no chance, and for a colony with no adults to lose."""
    scenario = comparison.members[index].scenario
    if lone_future_note(scenario) or not scenario["colony.initial_adults"]:
        return ""
    return f"The chance of a decline in adults is {close_chance(comparison.final(index)['p_below']['100'])}."


def gain_sentence(comparison: Comparison, index: int, measure: str, subject: str = "") -> str:
    """One scenario against its reference. The `subject` is by default its name."""
    subject = subject or quoted(comparison.short_names[index])
    against = quoted(comparison.members[comparison.reference_of(index)].short_name)
    gain, ratios = comparison.gain(index, measure), comparison.final_ratios(index, measure)
    return difference_in_words(gain, subject, against, ratios.size if ratios else None)


def loss_finding(comparison: Comparison, *indices: int) -> str:
    """The chance of losing the colony in some of its scenarios; empty if it is slight in all of them."""
    lost = {index: shares[max(shares)] for index in indices if (shares := comparison.p_lost(index))}
    if max(lost.values(), default=0) < SLIGHT_CHANCE:
        return ""
    return _chances("The chance that the colony is lost", comparison, lost)


def risk_finding(comparison: Comparison, *indices: int) -> str:
    """The risk of ever falling under the comparison's number of pairs; empty if it has none."""
    if not comparison.under_pairs:
        return ""
    risks = {index: comparison.yearly_risk_under(index)["p_ever_under"][-1] for index in indices}
    return _chances(
        f"The risk of falling under {counted(comparison.under_pairs, 'pairs')}", comparison, risks
    )


def _chances(event: str, comparison: Comparison, by_index: Mapping[int, float]) -> str:
    members = {comparison.members[index]: share for index, share in by_index.items()}
    idle = [member for member in members if not takes_action(member.scenario)]
    end, *other_ends = {member.scenario.end_year for member in members}
    each = (
        f"{close_chance(share)} with {'no action' if idle == [member] else quoted(member.short_name)}"
        for member, share in members.items()
    )
    return f"{event} by {'the end' if other_ends else end} is {'; '.join(each)}."
