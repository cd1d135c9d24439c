"""One scenario's results in words and charts, and its parameters as a table's columns."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from penguin_sd.analysis.outlook import course, final_range, lone_future_note
from penguin_sd.analysis.paired import more_or_fewer, paired_difference
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, Kind, Parameter, Schedule
from penguin_sd.model.parameters import PARAMETERS, SECTIONS, full_label
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import COLUMNS, EVENT_NAMES, Replay
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS, Results, noun
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.report import (
    CHANCE,
    DASHES,
    GENERAL,
    TEXT,
    YEAR,
    Chart,
    Column,
    Curve,
    Lane,
    Points,
    Table,
    numbers,
    paragraph,
    sentence,
    stress,
)
from penguin_sd.words import SLIGHT_CHANCE, close_chance, estimate, quoted, signed_estimate, whole

_CHART_HEIGHT = 370
_MOST_SPILLS_MARKED = 30
_YEARS_OF_LOSS = 4
_RECENT_YEARS, _FEWEST_COUNTS, _COUNTS_HEADROOM = 10, 2, 2
_RECORDS = {
    "pairs": ("colony.counted_pairs", "Counted"),
    "adults": ("colony.counted_moulting_adults", "Counted at moult"),
}


# --- Where the colony is heading.


def loss_sentence(results: Results, nothing: Results | None = None) -> str:
    """The chance of losing the colony by the end, beside that of doing nothing if given; empty if it is slight."""
    year = results.scenario.end_year
    planned, unhelped = (each.p_lost.get(year, 0) for each in (results, nothing or results))
    if max(planned, unhelped) < SLIGHT_CHANCE:
        return ""
    if lone_future_note(results.scenario):
        return f"In this future the colony is {'lost by' if planned else 'still there in'} {year}."
    against = f", against {close_chance(unhelped)} doing nothing" if nothing else ""
    return f"The chance that the colony is lost by {year} is {close_chance(planned)}{against}."


def loss_table(first_column: Column, chances: Mapping[str, Mapping[int, float]]) -> Table:
    """From each row's chance of loss by year, for a few years up to the last. A row that has none is left out."""
    chances = {name: shares for name, shares in chances.items() if shares}
    years = sorted({year for shares in chances.values() for year in list(shares)[1:]})
    step = max(math.ceil(len(years) / _YEARS_OF_LOSS), 1)
    shown = sorted({*years[::-step], *map(max, chances.values())})
    return Table(
        "Chance of losing the colony",
        "The share of futures with no pair left by each January. A gain or a ratio leaves out the futures in which "
        "doing nothing has lost the colony, so a colony that an action saves shows here.",
        [first_column, *(Column(f"By {year}", CHANCE) for year in shown)],
        [(name, *map(shares.get, shown)) for name, shares in chances.items()],
    )


def changes_sentence(results: Results, start: Results | None, measure: str) -> str:
    """What a scenario's changes do to the `start` that it was made from, if there is one, in the median future."""
    scenario, spread = results.scenario, results.spread(measure)
    heading = course("The colony", scenario, spread, measure)
    if start is None:
        return paragraph(heading, final_range(scenario, spread), loss_sentence(results))
    gain = paired_difference(results, start, measure)
    figure, than = more_or_fewer(estimate(abs(gain.median)), gain.median, noun(measure))
    limits = f"between {signed_estimate(gain.p05)} and {signed_estimate(gain.p95)}"
    return paragraph(
        sentence("Your changes give ", figure, f" in {gain.year} {than} {quoted(start.scenario.name)}."),
        lone_future_note(results.scenario) or f"In 9 of 10 futures the difference is {limits}.",
        heading,
        loss_sentence(results),
    )


# --- The chart of the futures.


def curve_of(results: Results, output: str, colour: str, name: str = "") -> Curve:
    return Curve(name or results.scenario.name, results.years(output), results.spread(output), colour)


def futures_chart(results: Results, output: str, colour: str, start: Results | None = None) -> Chart:
    """A scenario's median in one band, over the median of any `start` that it was made from."""
    curves = [curve_of(results, output, colour, "With your changes" if start else "")]
    if start:
        curves.insert(0, replace(curve_of(start, output, NEUTRAL), shaded=False))
    return Chart(
        axis_title(output),
        list(map(middle_half_only, curves)),
        marks=spill_marks(results.scenario),
        middle_half=True,
        caption=lone_future_note(results.scenario)
        or f"A line is the middle of {results.runs:,} possible futures. The band holds half of them.",
        height=_CHART_HEIGHT,
    )


def middle_half_only(curve: Curve) -> Curve:
    return replace(curve, spread={name: curve.spread[name] for name in ("p25", "median", "p75")})


def counts_of(scenario: Scenario, measure: str, years_back: float = math.inf) -> list[Points]:
    """The colony's past counts of adults or pairs, if it has any that lie so few years before its start."""
    key, name = _RECORDS[measure]
    steps = record.steps if isinstance(record := scenario[key], Schedule) else ()
    shown = {
        year: count
        for year, count in steps
        if years_back == math.inf or 0 <= scenario.start_year - year <= years_back
    }
    return [Points(name, list(shown), list(shown.values()))] if shown else []


def recent_counts(scenario: Scenario, measure: str, futures: Curve) -> list[Points]:
    """The last ten years' counts, less any early ones that are so high that they would flatten the futures."""
    top = _COUNTS_HEADROOM * max(numbers(futures.spread["p75"]))
    recent = []
    for points in counts_of(scenario, measure, _RECENT_YEARS):
        counts = points.counted()
        while len(counts) > _FEWEST_COUNTS and max(count for _, count in counts) > top:
            del counts[0]
        years, values = zip(*counts, strict=True)
        recent.append(Points(points.name, years, values))
    return recent


def axis_title(output: str) -> str:
    declared = OUTPUTS[output]
    if not declared.is_total:
        return f"{declared.label} in January"
    has_unit = declared.unit == "tonnes"
    return f"{declared.label} ({declared.unit} a year)" if has_unit else f"{declared.label} a year"


def spill_marks(scenario: Scenario) -> list[tuple[float, str]]:
    """The date and label of each dated spill. They strike every future, so they belong on a chart of many."""
    return [
        (spill.year + (spill.month - 1) / 12, "Spill")
        for spill in scenario["catastrophic_oil.spills"]
        if scenario["catastrophic_oil.enabled"] and scenario.start_year <= spill.year < scenario.end_year
    ][:_MOST_SPILLS_MARKED]


# --- One future, month by month, with its events under the time axis.

IN_JANUARY, LIFE_STAGES = "Adults in January", "Every life stage"
VIEWS: dict[str, tuple[str, ...]] = {
    IN_JANUARY: ("adults",),
    LIFE_STAGES: ("eggs", "chicks", "first_year", "adults", "oiled_birds"),
    "Adults by age": ("age5", "age4", "age3", "age2"),
    "Oiled and never-oiled birds": ("never_oiled_birds", "oiled_birds"),
    "Food": ("zone1_food_index", "adult_food_index", "immature_food_index", "breeding_food_index"),
    "Predators": tuple(predator.abundance for predator in PREDATORS),
    **{f"{column.label}, by month": (name,) for name, column in COLUMNS.items()},
}


def one_future_sentence(replay: Replay, results: Results) -> str:
    """`results` are all of its scenario's futures."""
    scenario, adults = replay.scenario, replay.columns["adults"]
    low, high = (estimate(results.spread()[limit][-1]) for limit in ("p05", "p95"))
    others = "" if lone_future_note(results.scenario) else f": 9 in 10 futures end between {low} and {high}"
    return sentence(
        "In ",
        stress("one possible future"),
        f" (number {replay.run + 1:,}) the colony goes from {whole(adults[0])} adults in {scenario.start_year} "
        f"to {whole(adults[-1])} in {scenario.end_year}. It is not a forecast{others}.",
    )


def one_future_chart(replay: Replay, view: str, colour: str) -> Chart:
    """One of the `VIEWS`. `colour` is for a view of one line."""
    names, lanes = VIEWS[view], _event_lanes(replay)
    months = np.arange(0, len(replay.columns[names[0]]), 12 if view == IN_JANUARY else 1)
    curves = [
        Curve.line(
            COLUMNS[name].label + ", one future" * (len(names) == 1),
            replay.scenario.start_year + months / 12,
            replay.columns[name][months],
            colour if len(names) == 1 else PALETTE[place % len(PALETTE)],
            (*DASHES, "dash")[place % (len(DASHES) + 1)],
        )
        for place, name in enumerate(names)
    ]
    unit = COLUMNS[names[0]].unit
    return Chart(
        unit.capitalize(),
        curves,
        lanes=lanes,
        caption=paragraph(
            "An index runs from −1 (least) through 0 (average) to 1 (most)." * (unit == "index"),
            "Point at a mark to read what that event took." if lanes else "This future has no events.",
        ),
        alt=f"{view}, in one possible future",
        height=_CHART_HEIGHT,
        phone_height=270,
    )


def life_stage_charts(replay: Replay, colour: str) -> list[Chart]:
    """A small chart for each stage, from the eggs on. They share their years, and the last has the caption."""
    spills = [event for event in replay.events if event.pressure == "catastrophic_oil"][:_MOST_SPILLS_MARKED]
    years = replay.scenario.start_year + np.arange(replay.months + 1) / 12
    *upper, last = (
        Chart(
            COLUMNS[name].label,
            [Curve.line(COLUMNS[name].label, years, replay.columns[name], colour, "solid")],
            marks=[(spill.year + (spill.month - 1) / 12, "") for spill in spills],
            alt=f"{COLUMNS[name].label} by month, in one possible future",
            legend=False,
            height=76,
            phone_height=52,
        )
        for name in VIEWS[LIFE_STAGES]
    )
    caption = paragraph(
        "Each chart has its own scale. First-year birds turn one each December, and are adults a year later.",
        "A dotted line marks a large oil spill." * bool(spills),
    )
    return [*upper, replace(last, caption=caption)]


def _event_lanes(replay: Replay) -> list[Lane]:
    """A row of marks for each kind of event. A mark's tooltip tells what the event took."""
    lanes = []
    for pressure in EVENT_NAMES:
        if events := [event for event in replay.events if event.pressure == pressure]:
            is_large = pressure == "catastrophic_oil"
            lanes.append(
                Lane(
                    SECTIONS[pressure].label,
                    [(each.year + (each.month - 1) / 12, f"{each.year}: {each.sentence}") for each in events],
                    PALETTE[4] if is_large else NEUTRAL,
                    radius=6 if is_large else 2 if pressure == "chronic_oil" else 4,
                )
            )
    return lanes


# --- Parameters in a table.


def number_format(parameter: Parameter) -> str:
    if parameter.unit == SHARE:
        return "0.0##%"
    if parameter.kind is Kind.TEXT:
        return TEXT
    return YEAR if parameter.kind is Kind.WHOLE or parameter.unit == CALENDAR_YEAR else GENERAL


def unit_of(parameter: Parameter) -> str:
    """The unit of a cell in `number_format`."""
    return "%" if parameter.unit == SHARE else parameter.unit


def control_column(key: str) -> Column:
    """A column for the values of a parameter, headed by its label and unit."""
    unit = unit_of(PARAMETERS[key])
    return Column(full_label(key) + (f" ({unit})" if unit else ""), number_format(PARAMETERS[key]))
