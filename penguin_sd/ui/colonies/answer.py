"""The page's answer: a sentence on the whole, the map, and a chart for the total and for each colony."""

from html import escape

from penguin_sd.model.results import OUTPUTS, noun
from penguin_sd.model.values import Schedule
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.region import sentences
from penguin_sd.region.region import Region
from penguin_sd.region.results import RegionResults
from penguin_sd.ui.colonies.coast_map import Marker, coast_map, short_name, shows_land
from penguin_sd.ui.colonies.plan import results_of
from penguin_sd.ui.live import Chart, Grid, Html, Part, Points, Stack, Text
from penguin_sd.ui.text import one_line, plain
from penguin_sd.ui.widgets.charts import DOING_NOTHING, Band
from penguin_sd.words import listed, signed_share

_YEARS_OF_COUNTS = 10
_HEADROOM = 1.7
_MOST_NAMED = 3


def answer_view(measure: str, plan: Region) -> dict[str, Part]:
    results = results_of(plan)
    gain = sentences.plan_gain(results, measure)
    second = f"**{plain(gain)}**" if gain else "Tick an action to see what it does for them all."
    total = Stack([_total_chart(results, measure), Text(sentences.doubt(results, measure), "caption")])
    return {
        "headline": Text(f"{plain(sentences.outlook(results, measure))} {second}", "headline"),
        "map": _map(results, measure),
        "total": total,
        "total-again": total,
        "each": Grid([_colony_chart(results, name, measure) for name in plan.names], least_width=160),
    }


def _map(results: RegionResults, measure: str) -> Part:
    plan = results.region
    markers = [
        Marker(
            name,
            place,
            float(results.spread(name, measure)["median"][0]),
            sentences.size_at_start(results, name, measure),
            results.trend(name, measure),
        )
        for name, place in plan.places.items()
    ]
    if not markers:
        return Text(
            "These colonies have no places, so there is no map. A region file can give them.", "caption"
        )
    when = " with the plan" * bool(plan.acting)
    words = f"{OUTPUTS[measure].label} in {plan.years[0]}, and the likely change a year{when}."
    if shows_land(markers):
        words += " Coast: Natural Earth."
    if missing := [name for name in plan.names if name not in plan.places]:
        words += f" No place is known for {listed(missing) if len(missing) <= _MOST_NAMED else f'{len(missing)} more'}."
    return Stack([Html(coast_map(markers)), Text(plain(words), "caption")])


def _bands(results: RegionResults, name: str | None, measure: str) -> list[Band]:
    years = list(results.region.years)
    bands = [Band(DOING_NOTHING, years, results.nothing.spread(name, measure), NEUTRAL)]
    if results.region.acting:
        gain = signed_share(results.gain(name, measure).share)
        if name is None or gain != "0%":
            bands.append(
                Band(f"The plan, {gain}", years, results.spread(name, measure), PALETTE[0], shaded=False)
            )
    return bands


def _ceiling(results: RegionResults, name: str | None, measure: str) -> float:
    """The pale band may run off the top. It is set by doing nothing, so that no tick moves the axis."""
    return _HEADROOM * float(results.nothing.spread(name, measure)["median"].max())


def _total_chart(results: RegionResults, measure: str) -> Chart:
    bands = _bands(results, None, measure)
    if sentences.is_lopsided(results, measure):
        middles = {"median": results.nothing.sum_of_middles(measure)}
        bands.insert(1, Band("Middle courses", bands[0].years, middles, NEUTRAL, dash="dot", shaded=False))
    return Chart(
        "All together",
        bands,
        middle_half=True,
        ceiling=_ceiling(results, None, measure),
        height=200,
        phone_height=170,
        alt=f"{OUTPUTS[measure].label} at all the colonies together",
    )


def _colony_chart(results: RegionResults, name: str, measure: str) -> Part:
    record = results.region.colony(name)[sentences.COUNTED_PAIRS]
    steps = record.steps if measure == "pairs" and isinstance(record, Schedule) else ()
    counts = {year: count for year, count in steps if 0 <= results.region.years[0] - year <= _YEARS_OF_COUNTS}
    bands = _bands(results, name, measure)
    gain = f"<em>{signed_share(results.gain(name, measure).share)}</em>" * (len(bands) > 1)
    chart = Chart(
        "",
        bands,
        [Points("Counted", list(counts), list(counts.values()))] * bool(counts),
        middle_half=True,
        ceiling=_ceiling(results, name, measure),
        height=122,
        legend=False,
        alt=f"{one_line(name)}, in {noun(measure)}",
    )
    return Stack([Html(f'<div class="colony-name"><b>{escape(short_name(name, 24))}</b>{gain}</div>'), chart])
