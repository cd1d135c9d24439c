"""A comparison's tables as a manager reads them, alike in the terminal, the workbook and the brief."""

from collections.abc import Sequence

from penguin_sd.analysis.comparison.compare import RISK_LABELS, Comparison
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.files.excel.writer import GENERAL, PERCENT, WHOLE, YEAR, SheetColumn
from penguin_sd.files.reports.report_table import SCENARIO_COLUMN, ReportTable, printable
from penguin_sd.model.results import OUTPUTS


def warnings(comparison: Comparison) -> list[str]:
    return [f"Take care. {note}" for note in comparison.notes]


def outcomes(comparison: Comparison) -> ReportTable:
    columns = {
        "end_year": SheetColumn("Final year", YEAR),
        "initial_adults": SheetColumn("Adults at the start", WHOLE),
        "adults_median": SheetColumn("Final adults, middle", WHOLE),
        "adults_p05": SheetColumn("Final adults, low", WHOLE),
        "adults_p95": SheetColumn("Final adults, high", WHOLE),
        "pairs_median": SheetColumn("Final pairs, middle", WHOLE),
        "p_decline": SheetColumn("Chance of a decline", PERCENT),
        "catch_given_up_t": SheetColumn("Catch given up (tonnes)", WHOLE),
    }
    return ReportTable(
        "How each scenario ends",
        "Half of the futures end below the middle, and 9 in 10 between low and high. "
        "The catch is the average total over all the years.",
        [SCENARIO_COLUMN, *columns.values()],
        list(comparison.outcomes[list(columns)].itertuples(name=None)),
    )


def gains(comparison: Comparison, measures: Sequence[str] = MEASURES) -> ReportTable:
    columns = {
        "year": SheetColumn("Year", YEAR),
        "mean": SheetColumn("Average gain", WHOLE),
        "mean_low": SheetColumn("Its 95% interval, from", WHOLE),
        "mean_high": SheetColumn("Its 95% interval, to", WHOLE),
        "p05": SheetColumn("Low gain", WHOLE),
        "p95": SheetColumn("High gain", WHOLE),
        "chance_of_gain": SheetColumn("Chance of a gain", PERCENT),
    }
    return ReportTable(
        f"Gains over “{comparison.short_names[0]}”",
        "Each future is set against its twin in the first scenario; a negative gain is a loss. 9 in 10 "
        "gains lie between low and high. The interval shows only how well these futures pin down the "
        "average: it leaves out doubt about the model itself.",
        [SCENARIO_COLUMN, SheetColumn("Gain in", GENERAL), *columns.values()],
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


def risk(comparison: Comparison) -> ReportTable:
    return ReportTable(
        "Risk",
        "The share of futures whose final adults are below each part of the colony at the start. The 10 "
        "pairs are breeding pairs of birds that were never oiled.",
        [SCENARIO_COLUMN, *(SheetColumn(label, PERCENT) for label in RISK_LABELS.values())],
        list(comparison.risk.set_axis(list(comparison.short_names)).itertuples(name=None)),
    )


def changes(comparison: Comparison) -> ReportTable:
    rows = list(comparison.changes.itertuples(name=None))
    return ReportTable(
        "What differs",
        "Everything else is the same in all of them." if rows else "Nothing: their values are all the same.",
        [SheetColumn("Parameter"), *map(SheetColumn, comparison.short_names)],
        rows,
    )


def shared_changes(comparison: Comparison) -> ReportTable:
    """What a reader who assumed the baseline would otherwise miss."""
    varying = {*comparison.differing_keys, *(["food_table"] if comparison.food_differs else [])}
    rows = [
        (change.label, change.after, change.before)
        for change in comparison.scenarios[0].differences()
        if change.key not in varying
    ]
    several = len(comparison.scenarios) > 1
    return ReportTable(
        f"Changes from the thesis's baseline{' that all share' if several else ''}",
        "" if rows else "None.",
        [SheetColumn("Parameter"), SheetColumn("Value"), SheetColumn("Baseline")],
        rows,
    )


def title(comparison: Comparison) -> str:
    colonies = {scenario["colony.name"] for scenario in comparison.scenarios}
    place = printable(*colonies) if len(colonies) == 1 else "Penguin colonies"
    count = len(comparison.scenarios)
    return f"{place}: {f'{count} scenarios compared' if count > 1 else comparison.short_names[0]}"
