"""A comparison's tables as a manager reads them, alike in the terminal, the workbook and the brief."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from penguin_sd.analysis.comparison.compare import RISK_LABELS, Comparison
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.files.excel.writer import GENERAL, PERCENT, WHOLE, YEAR, Column, safe_text
from penguin_sd.model.results import OUTPUTS
from penguin_sd.words import percent, whole

_SCENARIO = Column("Scenario")
_IN_WORDS: dict[str, Callable[[Any], str]] = {WHOLE: whole, PERCENT: lambda share: percent(share, 1)}


@dataclass(frozen=True)
class Exhibit:
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def in_narrow_parts(self, most_scenarios: int) -> Iterator[list[tuple[str, ...]]]:
        """In words, with a column for each scenario, in parts that fit a terminal. Each has its header."""
        grid = [tuple(self.header), *map(tuple, self.in_words())]
        if self.header[0] == _SCENARIO.header:
            grid = list(zip(*grid, strict=True))
        for first in range(1, len(grid[0]), most_scenarios):
            yield [(row[0], *row[first : first + most_scenarios]) for row in grid]

    @property
    def header(self) -> list[str]:
        return [column.header for column in self.columns]

    def in_words(self) -> list[list[str]]:
        return [
            [
                "–" if value is None else _IN_WORDS.get(column.format, printable)(value)
                for column, value in zip(self.columns, row, strict=True)
            ]
            for row in self.rows
        ]


def printable(text: object) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return " ".join(safe_text(str(text)).split())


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
        [_SCENARIO, *columns.values()],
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
        [_SCENARIO, Column("Gain in", GENERAL), *columns.values()],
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
        [_SCENARIO, *(Column(label, PERCENT) for label in RISK_LABELS.values())],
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


def axis_title(output: str) -> str:
    declared = OUTPUTS[output]
    return (
        f"{declared.label} ({declared.unit} a year)" if declared.is_total else f"{declared.label} in January"
    )


def ticks(top: float) -> list[float]:
    """Round numbers from zero to just past `top`."""
    top = max(top, 4)
    power = 10.0 ** math.floor(math.log10(top / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 6 >= top)
    return [step * count for count in range(math.ceil(top / step) + 1)]
