"""Any fishery model's findings as a report, for the page, the terminal and a workbook alike."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any

import pandas as pd

from penguin_sd.fishery.catches import RESPONSES, SPECIES, YEAR_EFFECTS
from penguin_sd.fishery.futures import FISHING, RISK_LEVELS
from penguin_sd.fishery.moult import CURVE_COLUMNS
from penguin_sd.fishery.tables import ENDS, Findings, signed_tenths
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import (
    CAVEATS_TITLE,
    PERCENT,
    WHOLE,
    YEAR,
    Block,
    Chart,
    Column,
    Curve,
    Format,
    Notes,
    Points,
    Tab,
    Table,
)
from penguin_sd.version import __version__
from penguin_sd.words import whole

# --- The words and formats of every table and column.


def _finite(excel: str, in_words: Callable[[Any], str]) -> Format:
    """A model with no ceiling can overflow."""
    return Format(excel, lambda number: in_words(number) if math.isfinite(number) else "too large")


_WHOLE = _finite(WHOLE, whole)
_DECIMAL = _finite("#,##0.000", lambda it: f"{it:.3f}".replace("-", "−") if abs(it) < 100 else whole(it))
_PERCENT = _finite(PERCENT, PERCENT.in_words)
_POINTS = _finite("+0.0;-0.0;0.0", signed_tenths)
"""Percentage points. The findings hold them as shares, and a table as points, since Excel has no such format."""
_DATE = Format("yyyy-mm-dd", "{:%Y-%m-%d}".format)

TITLES = {
    "days": "Day by day",
    "diagnostics": "Convergence",
    "gains": "Growth gained",
    "growth_gained": "Growth gained",
    "outcomes": "Outcomes and risk",
    "parameters": "Estimates",
    "regressions": "Regressions",
    "seasons": "Seasons",
    "steady_states": "Steady states",
    "tallies": "Signs of the estimates",
    "views": "What each model means",
    "years": "Year by year",
}


def _with_interval(name: str, heading: str, shown_as: Format) -> dict[str, Column]:
    ends = zip(ENDS, ("", " (95% from)", " (95% to)"), strict=True)
    return {name + suffix: Column(heading + words, shown_as) for suffix, words in ends}


def _seen_and_fitted(name: str, heading: str, shown_as: Format) -> dict[str, Column]:
    return {f"{kind}_{name}": Column(f"{heading}, {kind}", shown_as) for kind in ("observed", "fitted")}


_PEAKS = product(("First", "Second"), ("bird-days", "day from 1 July", "spread in days"))
_COLUMNS = {
    "year": Column("Year", YEAR),
    "date": Column("Date", _DATE),
    # Moult counts
    "age_class": Column("Birds"),
    "counts": Column("Counts", _WHOLE),
    "total": Column("Total by the curve", _WHOLE),
    "cv": Column("CV", _PERCENT),
    "lower": Column("95% from", _DECIMAL),
    "upper": Column("95% to", _DECIMAL),
    "interpolated_total": Column("Total by interpolation", _WHOLE),
    "interpolated_cv": Column("CV by interpolation", _PERCENT),
    "overdispersion": Column("Overdispersion", _DECIMAL),
    **{
        name: Column(f"{order} peak, {words}", _WHOLE)
        for name, (order, words) in zip(CURVE_COLUMNS, _PEAKS, strict=True)
    },
    "counted": Column("Birds counted", _WHOLE),
    "curve": Column("Birds by the curve", _DECIMAL),
    "interpolated": Column("Birds by interpolation", _DECIMAL),
    # Fits
    "parameter": Column("Name"),
    "estimate": Column("Estimate", _DECIMAL),
    "biomass_index": Column("Biomass index", _DECIMAL),
    **_seen_and_fitted("moulters", "Moulting females", _WHOLE),
    **_seen_and_fitted("adult_moulters", "Moulting adults", _WHOLE),
    **_seen_and_fitted("breeding_pairs", "Pairs", _WHOLE),
    **_seen_and_fitted("juvenile_share", "Juvenile share", _PERCENT),
    **_with_interval("moulters", "Moulting females", _WHOLE),
    **_with_interval("without_immigration", "Without immigration", _WHOLE),
    **_with_interval("survival", "Adult survival", _PERCENT),
    "mortality": Column("Mortality rate", _DECIMAL),
    "breeding_success": Column("Chicks a breeding female", _DECIMAL),
    "reproductive_index": Column("Breeding success before crowding", _PERCENT),
    "immigrants": Column("Immigrant females", _WHOLE),
    "r_hat": Column("R-hat", _DECIMAL),
    "effective_draws": Column("Effective draws", _WHOLE),
    # Projections
    "start": Column("Start", _WHOLE),
    "median": Column("Middle future", _WHOLE),
    "p10": Column("8 in 10 from", _WHOLE),
    "p90": Column("8 in 10 to", _WHOLE),
    "yearly_growth": Column("Growth a year", _PERCENT),
    **{
        f"below_{level * 100:.0f}": Column(f"Ends below {level:.0%} of start", _PERCENT)
        for level in RISK_LEVELS
    },
    **_with_interval("gain", "Gain, points", _POINTS),
    "growth_when_small": Column("Growth a year when small", _PERCENT),
    "equilibrium_pairs": Column("Pairs at equilibrium", _WHOLE),
    "break_even_biomass": Column("Break-even biomass index", _DECIMAL),
    # Regressions
    "response": Column("Measure"),
    "species": Column("Catch"),
    "term": Column("Effect of"),
    "se": Column("Standard error", _DECIMAL),
    "p": Column("p", _DECIMAL),
    "degrees_of_freedom": Column("Degrees of freedom", _WHOLE),
    "glm_group": Column("Regressions on"),
    "tally": Column("Estimates"),
    "positive": Column("Positive", _WHOLE),
    "negative": Column("Negative", _WHOLE),
    **_with_interval("authors_gain", "By the authors' arithmetic, points", _POINTS),
    **_with_interval("published_gain", "As published, points", _POINTS),
    "difference": Column("Recomputed less published, points", _POINTS),
    "agreement": Column("Authors' arithmetic against the printed table"),
    # Side by side
    "less_fishing": Column("What less fishing means"),
    "rests_on": Column("What it rests on"),
    "interval": Column("What its interval shows"),
    "conclusion": Column("What its study concluded"),
}

_WORDS = {
    "response": RESPONSES,
    "species": SPECIES | {"overall": "All three"},
    "year_effect": YEAR_EFFECTS,
    "tally": {
        "all_gamma": "Effect of biomass",
        "all_lambda": "Effect of catch",
        "lambda_significant_15pct": "Effect of catch, significant at 15%",
        "lambda_significant_5pct": "Effect of catch, significant at 5%",
    },
}


_ONLY_IN_WORKBOOK = {*CURVE_COLUMNS, *(f"authors_gain{end}" for end in ENDS[1:]), "remark"}


def table_of(name: str, found: pd.DataFrame) -> Table:
    """One of a result's `tables`, with headings, and with words for its codes."""
    cells, columns = found.replace(_WORDS), []
    for key in map(str, found):
        column = _COLUMNS.get(key) or Column(_as_heading(key))
        columns.append(replace(column, only_in_workbook=key in _ONLY_IN_WORKBOOK))
        if column.format is _POINTS:
            cells[key] = 100 * found[key]
    return Table(TITLES[name], "", columns, list(cells.itertuples(index=False, name=None)))


def _as_heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


# --- The charts by year.

CHART_HEIGHT = 340
COUNTED_COLOUR = PALETTE[4]
_QUANTITIES = {
    "moulters": "Moulting females",
    "breeding_pairs": "Breeding pairs",
    "adult_moulters": "Moulting adults",
    "juvenile_share": "Juveniles among moulters",
}
"""What a fit may be held to, each with its axis."""


def charts_of(found: Findings) -> list[Chart]:
    """The charts of a result's table of years, if it has one: a projection's, or else a fit's or a posterior's."""
    if (years := found.tables.get("years")) is None:
        return []
    if "median" in years:
        return list(_projection_charts(years, found.counted))
    islands = years.groupby("island", sort=False) if "island" in years else [("", years)]
    return [chart for island, rows in islands for chart in _fit_charts(rows, str(island))]


def _curve(years: pd.DataFrame, name: str, columns: Sequence[str], colour: str, dash: str) -> Curve:
    """`columns` name its middle and the edges of its band, if it has one. A caption says what the band holds."""
    edges = zip(("median", "p05", "p95"), columns, strict=True)
    spread = {edge: years[column] for edge, column in edges if column in years}
    return Curve(name, years["year"], spread, colour, dash)


def _projection_charts(years: pd.DataFrame, counted: str) -> Iterator[Chart]:
    """A chart of each case, with and without fishing. Only islands, which differ in size, have their own scales."""
    top = None if "island" in years else 1.03 * float(years["p90"].max()) or None
    for case, rows in years.groupby(years.columns[0], sort=False):
        curves = [
            _curve(rows[rows["fishing"] == fishing], fishing, ("median", "p10", "p90"), colour, dash)
            for fishing, colour, dash in [
                (FISHING[0], PALETTE[1], "solid"),
                (FISHING[1], PALETTE[0], "longdash"),
            ]
        ]
        alt = f"{counted} by year, with and without fishing: {case}"
        yield Chart(counted, curves, top=top, heading=str(case), alt=alt, height=CHART_HEIGHT)


def _fit_charts(years: pd.DataFrame, island: str) -> Iterator[Chart]:
    """A chart of each thing that was counted, with the model's account of it."""
    for quantity, title in _QUANTITIES.items():
        if (counts := years.get(f"observed_{quantity}")) is None or counts.isna().all():
            continue
        # A posterior's column has no prefix.
        model = quantity if quantity in years else f"fitted_{quantity}"
        curves = [_curve(years, "Model", [model + end for end in ENDS], PALETTE[0], "solid")]
        if quantity == "moulters" and (years[model] - years["without_immigration"] > 1).any():
            natives = [f"without_immigration{end}" for end in ENDS]
            curves.append(_curve(years, "Without immigrants", natives, NEUTRAL, "dash"))
        dots = [Points("Counted", years["year"], counts, COUNTED_COLOUR)]
        shown_as = PERCENT if quantity == "juvenile_share" else WHOLE
        alt = f"{title} by year, counted and fitted"
        yield Chart(title, curves, dots, format=shown_as, heading=island, alt=alt, height=CHART_HEIGHT)


# --- The whole report.

_TOO_LONG_TO_PRINT = ("days", "years", "diagnostics")
_MOST_CHARTS = 8


def findings_report(found: Findings) -> list[Block]:
    """What a command prints. The long tables are in its JSON and its workbook."""
    tables = [table_of(name, each) for name, each in found.tables.items() if name not in _TOO_LONG_TO_PRINT]
    return [found.summary, *tables, Notes(CAVEATS_TITLE, found.notes)]


def _choice_in_words(value: object) -> str:
    if isinstance(value, Mapping):
        value = [f"{name} {each}" for name, each in value.items()]
    return "; ".join(value) if isinstance(value, list | tuple) else "" if value is None else str(value)


def findings_tabs(found: Findings, settings: Mapping[str, object]) -> list[Tab]:
    """The answer, then a sheet for each table. `settings` are the choices behind it, so that it can be repeated."""
    facts = {"made_with": f"Penguin SD {__version__}", "made_on": date.today(), **settings}
    rows = [(_as_heading(name), words) for name, value in facts.items() if (words := _choice_in_words(value))]
    about = Table("How it was made", "", [Column("Item", width=30), Column("Detail", width=84)], rows)
    blocks: list[Block] = [found.summary, Notes(CAVEATS_TITLE, found.notes), about]
    blocks += charts_of(found)[:_MOST_CHARTS]
    return [
        Tab("Summary", blocks, found.title, [f"After {found.source}."]),
        *(Tab(TITLES[name], [table_of(name, each)], is_data=True) for name, each in found.tables.items()),
    ]
