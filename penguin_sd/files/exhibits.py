"""A comparison's tables as a manager reads them, alike in the terminal, the workbook and the brief."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from penguin_sd.analysis.compare import RISK_LABELS, Comparison, distinct
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.files.sheets import GENERAL, PERCENT, WHOLE, YEAR, Column, safe_text
from penguin_sd.model.results import OUTPUTS
from penguin_sd.words import percent, whole

_SHORT_NAME_LETTERS = 40
_IN_WORDS: dict[str, Callable[[Any], str]] = {WHOLE: whole, PERCENT: lambda share: percent(share, 1)}


@dataclass(frozen=True)
class Exhibit:
    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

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


def short_names(comparison: Comparison) -> tuple[str, ...]:
    """Names that fit a legend, and still differ."""
    names = [printable(name) or "Unnamed" for name in comparison.names]
    fit = _SHORT_NAME_LETTERS
    return distinct([name if len(name) <= fit else f"{name[: fit - 1]}…" for name in names])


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
        [Column("Scenario"), *columns.values()],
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
        f"Gains over “{short_names(comparison)[0]}”",
        "Each future is set against its twin in the first scenario; a negative gain is a loss. 9 in 10 "
        "gains lie between low and high. The interval shows only how well these futures pin down the "
        "average: it leaves out doubt about the model itself.",
        [Column("Scenario"), Column("Gain in", GENERAL), *columns.values()],
        [
            (
                name,
                OUTPUTS[measure].label,
                *(getattr(comparison.gain(index, measure), field) for field in columns),
            )
            for measure in measures
            for index, name in enumerate(comparison.names[1:], 1)
        ],
    )


def risk(comparison: Comparison) -> Exhibit:
    return Exhibit(
        "Risk",
        "The share of futures whose final adults are below each part of the colony at the start. The last "
        "column is the share that ever falls under 10 breeding pairs of birds that were never oiled.",
        [Column("Scenario"), *(Column(label, PERCENT) for label in RISK_LABELS.values())],
        list(comparison.risk.itertuples(name=None)),
    )


def changes(comparison: Comparison) -> Exhibit:
    rows = list(comparison.changes.itertuples(name=None))
    return Exhibit(
        "What differs",
        "Everything else is the same in all of them." if rows else "Nothing: their values are all the same.",
        [Column("Parameter"), *map(Column, short_names(comparison))],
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
    return f"{place}: {f'{count} scenarios compared' if count > 1 else short_names(comparison)[0]}"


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
