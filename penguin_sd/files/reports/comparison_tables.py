"""A comparison's tables as a manager reads them, alike in the terminal, the workbook and the brief."""

from collections.abc import Sequence

from penguin_sd.analysis.comparison.compare import RISK_LABELS, Comparison
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.files.excel.writer import GENERAL, PERCENT, WHOLE, YEAR, Column
from penguin_sd.files.reports.report_table import SCENARIO_COLUMN, Exhibit, printable
from penguin_sd.model.results import OUTPUTS


def warnings(comparison: Comparison) -> list[str]:
    return [f"Take care. {note}" for note in comparison.notes]


def outcomes(comparison: Comparison) -> Exhibit:
    columns = {
        "end_year": Column("Final year", YEAR),
        "initial_adults": Column("Adults at the start", WHOLE),
        "adults_median": Column("Final adults, middle", WHOLE),
        "adults_p05": Column("Final adults, low", WHOLE),
        "adults_p95": Column("Final adults, high", WHOLE),
        "pairs_median": Column("Final pairs, middle", WHOLE),
        "p_decline": Column("Chance of a decline", PERCENT),
        "catch_given_up_t": Column("Catch given up (tonnes)", WHOLE),
    }
    return Exhibit(
        "How each scenario ends",
        "Half of the futures end below the middle, and 9 in 10 between low and high. "
        "The catch is the average total over all the years.",
        [SCENARIO_COLUMN, *columns.values()],
        list(comparison.outcomes[list(columns)].itertuples(name=None)),
    )


def gains(comparison: Comparison, measures: Sequence[str] = MEASURES) -> Exhibit:
    columns = {
        "year": Column("Year", YEAR),
        "mean": Column("Average gain", WHOLE),
        "mean_low": Column("Its 95% interval, from", WHOLE),
        "mean_high": Column("Its 95% interval, to", WHOLE),
        "p05": Column("Low gain", WHOLE),
        "p95": Column("High gain", WHOLE),
        "chance_of_gain": Column("Chance of a gain", PERCENT),
    }
    return Exhibit(
        f"Gains over “{comparison.short_names[0]}”",
        "Each future is set against its twin in the first scenario; a negative gain is a loss. 9 in 10 "
        "gains lie between low and high. The interval shows only how well these futures pin down the "
        "average: it leaves out doubt about the model itself.",
        [SCENARIO_COLUMN, Column("Gain in", GENERAL), *columns.values()],
        [
            (
                name,
                OUTPUTS[measure].label,
                *(getattr(comparison.gain(index, measure), field) for field in columns),
            )
            for measure in measures
            for index, name in enumerate(comparison.short_names[1:], 1)
        ],
    )


def risk(comparison: Comparison) -> Exhibit:
    return Exhibit(
        "Risk",
        "The share of futures whose final adults are below each part of the colony at the start. The 10 "
        "pairs are breeding pairs of birds that were never oiled.",
        [SCENARIO_COLUMN, *(Column(label, PERCENT) for label in RISK_LABELS.values())],
        list(comparison.risk.set_axis(list(comparison.short_names)).itertuples(name=None)),
    )


def changes(comparison: Comparison) -> Exhibit:
    rows = list(comparison.changes.itertuples(name=None))
    return Exhibit(
        "What differs",
        "Everything else is the same in all of them." if rows else "Nothing: their values are all the same.",
        [Column("Parameter"), *map(Column, comparison.short_names)],
        rows,
    )


def shared_changes(comparison: Comparison) -> Exhibit:
    """What a reader who assumed the baseline would otherwise miss."""
    varying = {*comparison.differing_keys, *(["food_table"] if comparison.food_differs else [])}
    rows = [
        (change.label, change.after, change.before)
        for change in comparison.scenarios[0].differences()
        if change.key not in varying
    ]
    several = len(comparison.scenarios) > 1
    return Exhibit(
        f"Changes from the thesis's baseline{' that all share' if several else ''}",
        "" if rows else "None.",
        [Column("Parameter"), Column("Value"), Column("Baseline")],
        rows,
    )


def title(comparison: Comparison) -> str:
    colonies = {scenario["colony.name"] for scenario in comparison.scenarios}
    place = printable(*colonies) if len(colonies) == 1 else "Penguin colonies"
    count = len(comparison.scenarios)
    return f"{place}: {f'{count} scenarios compared' if count > 1 else comparison.short_names[0]}"
