"""The Colonies page's plan and its answer: a sentence, the map, the charts and the grid of actions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from html import escape

import numpy as np
import streamlit as st

from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.analysis.trials import Step
from penguin_sd.datasets import dataset_rows
from penguin_sd.files.region_toml import ready_region
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.evidence import applies, on_the_ground
from penguin_sd.model.parameters import ACTIONS, CLOSURE_BASIS, MOST_RUN_YEARS_IN_APP
from penguin_sd.model.scenario import Scenario
from penguin_sd.palette import NEUTRAL
from penguin_sd.region.region import ALREADY_COUNTED, EARTH_RADIUS_KM, MOVING_SHARE, Place, Region
from penguin_sd.region.simulation import RegionResults, run_region, with_plan
from penguin_sd.region.study import steps_of, with_steps
from penguin_sd.report import paragraph
from penguin_sd.reports.region import TOTAL, Marker, RegionReport
from penguin_sd.store.notes import Plans
from penguin_sd.ui.live import Grid, Html, Part, Stack, Text, with_fewer_futures
from penguin_sd.ui.navigation import go_to
from penguin_sd.ui.report import show_rows
from penguin_sd.ui.state.session import Redraw, action, set_current_scenario, with_order_kept, workspace
from penguin_sd.ui.text import one_line, plain
from penguin_sd.ui.widgets.charts import GAIN, LOSS
from penguin_sd.ui.widgets.controls import showing
from penguin_sd.words import SLIGHT_CHANCE

# --- The visitor's plan for several colonies, and its results.

_SET_ASIDE = "Earlier plan"


def plans() -> Plans:
    return Plans(workspace())


def current_plan() -> Region:
    return plans().in_hand() or ready_region()


def subtitle(plan: Region) -> str:
    """The plan's description, with its name once it has one of its own."""
    return plan.description if plan.name == ready_region().name else f"{plan.name}. {plan.description}"


def edit_plan(change: Callable[[Region], Region], redraw: Redraw = "app") -> None:
    with action(redraw=redraw):
        plans().set_in_hand(change(current_plan()))


def open_plan(plan: Callable[[], Region], done: str) -> None:
    """Put another plan in hand. One that would be lost by that is kept first."""
    with action(done) as notices:
        opened, before, kept = plan(), current_plan(), plans().kept().values()
        opened.check_size(MOST_RUN_YEARS_IN_APP)
        if before.fingerprint not in {each.fingerprint for each in (opened, ready_region(), *kept)}:
            names = (f"{_SET_ASIDE} {number}" for number in range(1, len(kept) + 2))
            name = next(name for name in names if all(each.name != name for each in kept))
            plans().keep(before.renamed(name))
            notices.append(f"{done} What you had is kept as “{name}”, under Keep and export.")
        plans().set_in_hand(opened)


def lightened(plan: Region) -> tuple[Region, str]:
    """The plan with few enough futures to follow a slider."""
    fewer, note = with_fewer_futures(plan.colonies[0], len(plan.colonies))
    return plan.with_values({"run.runs": fewer["run.runs"]}) if note else plan, note


@lru_cache(maxsize=8)
def _nothing(region: Region) -> RegionResults:
    return run_region(region)


@lru_cache(maxsize=8)
def results_of(plan: Region) -> RegionResults:
    """The plan's futures. Visitors share them, and plans for the same colonies share those of doing nothing."""
    nothing = plan.doing_nothing()
    unread = {CLOSURE_BASIS: "experiment"} | ({MOVING_SHARE: 0} if plan[ALREADY_COUNTED] else {})
    futures = _nothing(replace(nothing, name="Unnamed").with_values(unread))
    return with_plan(futures.as_paired_runs_of(plan), plan)


# --- A map of the colonies on their coast, drawn here so that it needs no network.

# In a phone's pixels. Labels that are apart on a phone are apart on any wider screen.
WIDTH, HEIGHT = 360, 132
_MARGINS, _LARGEST_RADIUS, _LEAST_RADIUS = (44, 22), 8, 1.5
_LETTER, _LINE = 6.1, 13
_LEAST_SPAN_KM = 200
_SCALES_KM = [step * 10**power for power in range(5) for step in (1, 2, 5)]
_KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_COLOURS = {1: GAIN, 0: NEUTRAL, -1: LOSS}

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


def short_name(name: str, most_letters: int = 18) -> str:
    return one_line(name.removesuffix(" Island") or name, most_letters)


def _km_from(centre: Numbers, places: Numbers) -> Numbers:
    """East and south of the centre, with a degree of longitude as long as it is there."""
    north, east = (places - centre).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(centre[0]))
    return np.asarray(np.column_stack([east, -north]) * _KM_A_DEGREE)


@lru_cache(maxsize=16)
def _view(places: tuple[Place, ...]) -> tuple[Numbers, float, str]:
    """The part of the Earth that holds these places: their pixels, the pixels in a kilometre, and the land."""
    degrees, size = np.array(places), np.array([WIDTH, HEIGHT])
    # Measured from the first place, so that colonies on both sides of the date line stay together.
    degrees[:, 1] = degrees[0, 1] + (degrees[:, 1] - degrees[0, 1] + 180) % 360 - 180
    centre = (degrees.min(axis=0) + degrees.max(axis=0)) / 2
    colonies, coast = _km_from(centre, degrees), _km_from(centre, _coast())
    scale = float(
        min((size - 2 * np.array(_MARGINS)) / np.maximum(np.ptp(colonies, axis=0), [_LEAST_SPAN_KM, 1]))
    )
    return colonies * scale + size / 2, scale, _land(coast * scale + size / 2)


@cache
def _coast() -> Numbers:
    return np.array([(float(row["latitude"]), float(row["longitude"])) for row in dataset_rows("coast")])


def _in_view(points: Numbers) -> Numbers:
    return np.asarray(((points >= 0) & (points <= (WIDTH, HEIGHT))).all(axis=1))


def _land(points: Numbers) -> str:
    """Empty unless the coast is in view and its cut ends are not, since half a continent would mislead."""
    if not _in_view(points).any() or points[0, 1] > 0:
        return ""
    # What lies outside the view is drawn to its edge, where most points then repeat.
    points = points.clip(-5, (WIDTH + 5, HEIGHT + 5)).round(1)
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    return f'<path class="land" d="M{"L".join(f"{x:g},{y:g}" for x, y in points)}Z"/>'


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def _placed(x: float, y: float, side: tuple[int, int], markup: str) -> str:
    """Words that lie on this side of a point."""
    shift = " ".join(f"{50 * (each - 1)}%" for each in side)
    return f'<span style="left:{x / WIDTH:.2%};top:{y / HEIGHT:.2%};translate:{shift}">{markup}</span>'


def _labels(markers: Sequence[Marker], points: Numbers, radii: Numbers) -> Iterator[str]:
    """Each on the first free side of its circle. One with no room has only a tooltip."""
    scale_bar = (WIDTH - 110, HEIGHT - 16, WIDTH, HEIGHT)
    taken = [
        scale_bar,
        *((x - r, y - r, x + r, y + r) for (x, y), r in zip(points, 0.8 * radii, strict=True)),
    ]
    for marker, (x, y), radius in zip(markers, points, radii, strict=True):
        name = short_name(marker.name)
        width = _LETTER * len(f"{name} {marker.words}")
        for across, down in _SIDES:
            reach = (radius + 2) / np.hypot(across, down)
            at = x + across * reach, y + down * reach
            left, top = at[0] + (across - 1) * width / 2, at[1] + (down - 1) * _LINE / 2
            box = (left, top, left + width, top + _LINE)
            if _in_view(np.reshape(box, (2, 2))).all() and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                yield _placed(*at, (across, down), f"<b>{escape(name)}</b> {marker.words}")
                break


def coast_map(markers: Sequence[Marker]) -> str:
    """HTML: a circle for each colony, whose area shows its size and whose colour its trend."""
    # The largest lie underneath, and have the first choice of a place for their labels.
    markers = sorted(markers, key=lambda marker: -marker.size)
    points, pixels_a_km, land = _view(tuple(marker.place for marker in markers))
    sizes = np.array([marker.size for marker in markers])
    radii = np.maximum(_LARGEST_RADIUS * np.sqrt(sizes / max(sizes[0], 1)), _LEAST_RADIUS)
    told = [escape(f"{one_line(marker.name)}: {marker.words}") for marker in markers]
    circles = "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{_COLOURS[marker.direction]}">'
        f"<title>{title}</title></circle>"
        for marker, (x, y), radius, title in zip(markers, points, radii, told, strict=True)
    )
    km = max(length for length in _SCALES_KM if length * pixels_a_km < 60)
    bar = km * pixels_a_km
    words = [*_labels(markers, points, radii), _placed(WIDTH - bar - 11, HEIGHT - 8, (-1, 0), f"{km:,} km")]
    return (
        f'<div class="coast" role="img" aria-label="A map. {". ".join(told)}."><svg viewBox="0 0 {WIDTH} {HEIGHT}">'
        f'{land}<path class="scale" d="M{WIDTH - 8},{HEIGHT - 8}h{-bar:.1f}"/>{circles}</svg>{"".join(words)}</div>'
    )


# --- The page's answer: a sentence on the whole, the map, and a chart for the total and for each colony.


def answer_view(measure: str, plan: Region) -> dict[str, Part]:
    report = RegionReport(results_of(plan), measure)
    gain = report.plan_gain() or "Tick an action to see what it does for them all."
    chart = replace(report.chart(None), title=TOTAL, height=200, phone_height=170)
    total = Stack([chart, Text(plain(paragraph(report.final_total, report.loss)), "caption")])
    return {
        "headline": Text(plain(paragraph(report.outlook, gain)), "headline"),
        "map": _map(report),
        "total": total,
        "total-again": total,
        "each": Grid([_small_chart(report, name) for name in plan.names], least_width=160),
    }


def loss_view(report: RegionReport) -> None:
    """The chance of loss by year, if it is more than slight."""
    if max(report.results.p_any_lost().values(), default=0) >= SLIGHT_CHANCE:
        with st.expander((table := report.loss_table).title):
            show_rows(table)
            st.caption(table.note)


def _map(report: RegionReport) -> Part:
    if not (markers := report.markers):
        return Text(plain(report.map_note), "caption")
    drawn = coast_map(markers)
    credit = "Coast: Natural Earth." if 'class="land"' in drawn else ""
    return Stack([Html(drawn), Text(plain(paragraph(report.map_note, credit)), "caption")])


def _small_chart(report: RegionReport, name: str) -> Part:
    chart = replace(report.chart(name), title="", legend=False, height=122)
    gain = "".join(f"<em>{curve.note} here</em>" for curve in chart.curves if curve.note)
    return Stack([Html(f'<div class="colony-name"><b>{escape(short_name(name, 24))}</b>{gain}</div>'), chart])


# --- The grid that switches each action at each colony.


def _switched(plan: Region, steps: Sequence[Step], on: bool) -> Region:
    """An action that is already taken keeps its own amount and years."""
    if on:
        return with_steps(plan, set(steps) - set(steps_of(plan)))
    return plan.with_values({f"{name}:{action}": 0 for name, action in steps})


def _take_to_decide(colony: Scenario, name: str) -> None:
    set_current_scenario(with_order_kept(colony), f"Came from Colonies with {one_line(name, 80)}")
    go_to("decide")


def action_grid(plan: Region, redraw: Redraw) -> None:
    taken = set(steps_of(plan))

    def switch(steps: Sequence[Step], on: bool) -> None:
        edit_plan(lambda held: _switched(held, steps, on), redraw)

    def boxes(row: str, names: Sequence[str], where: str) -> None:
        for key in ACTIONS:
            # One that is taken where it does not apply can still be unticked.
            steps = [
                Step(name, key) for name in names if applies(plan.colony(name), key) or (name, key) in taken
            ]
            label = plain(f"{ACTIONS[key].label} at {where}{' does not apply' * (not steps)}")
            tied = showing(f"step:{row}:{key}", bool(steps) and taken >= set(steps), partial(switch, steps))
            st.checkbox(label, label_visibility="collapsed", disabled=not steps, **tied)

    def heading(action: str) -> str:
        practice = " Or: ".join(dict.fromkeys(on_the_ground(colony, action) for colony in plan.colonies))
        return f'<span title="{escape(practice)}">{ACTIONS[action].label}</span>'

    headings = "".join(map(heading, ACTIONS))
    st.html(f'<div class="grid-heading"><b>From {first_year_of_action(plan.colonies[0])}</b>{headings}</div>')
    for index, name in enumerate(plan.names):
        with st.container(key=f"grid_row_{index}"):
            label = f":primary[{plain(short_name(name, 24))} →]"
            if st.button(label, key=f"decide:{index}", type="tertiary"):
                _take_to_decide(plan.colony(name), name)
            boxes(str(index), [name], name)
    if len(plan.names) > 1:
        with st.container(key="grid_row_all"):
            st.markdown("Everywhere")
            boxes("all", plan.names, "every colony")
