"""The model at a glance: the stock-and-flow diagram and the pressure diagram."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape
from typing import NamedTuple

import streamlit as st

from penguin_sd.equations.birds import LIFE_CYCLE, LifeStage
from penguin_sd.equations.system import QUANTITIES, System, first_reached, system_of
from penguin_sd.model.parameters import ACTIONS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.parameters import go_to_life_stages
from penguin_sd.ui.text import plain
from penguin_sd.ui.widgets.charts import PALETTE
from penguin_sd.words import counted, listed, whole

# --- Pieces of SVG. They are drawn in the text's own colour, so they suit light and dark alike.

WIDTH = 360
"""A phone's, so that the words are never smaller than drawn."""
ACCENT = PALETTE[0]
_MOST_PIXELS = 380
_ARROWHEAD = 8


def words(
    across: float, down: float, text: str, size: float = 13, anchor: str = "start", bold: bool = False
) -> str:
    return (
        f'<text x="{across}" y="{down}" font-size="{size}" text-anchor="{anchor}" dominant-baseline="central" '
        f'font-weight="{600 if bold else 400}" fill="currentColor">{escape(text)}</text>'
    )


def box(left: float, top: float, width: float, height: float, outlined: bool = True) -> str:
    return (
        f'<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="4" fill="{ACCENT}" fill-opacity="0.13" '
        f'stroke="{ACCENT if outlined else "none"}" stroke-width="1.5"/>'
    )


def line(*points: tuple[float, float], width: float = 1.2, dashed: bool = False) -> str:
    path = " ".join(f"{across},{down}" for across, down in points)
    return (
        f'<polyline points="{path}" fill="none" stroke="currentColor" stroke-opacity="0.6" '
        f'stroke-width="{width}" stroke-dasharray="{"4 3" if dashed else "none"}"/>'
    )


def arrow(*points: tuple[float, float], width: float = 3, dashed: bool = False) -> str:
    """An SVG arrow through these points. Its last stretch must be level or upright."""
    (from_across, from_down), (across, down) = points[-2:]
    length = abs(across - from_across) + abs(down - from_down)
    back_across, back_down = (_ARROWHEAD * step / length for step in (from_across - across, from_down - down))
    base = (across + back_across, down + back_down)
    wings = " ".join(f"{base[0] + side * back_down},{base[1] + side * back_across}" for side in (0.7, -0.7))
    head = f'<polygon points="{across},{down} {wings}" fill="currentColor" fill-opacity="0.75"/>'
    return line(*points[:-1], base, width=width, dashed=dashed) + head


def dot(across: float, down: float, filled: bool) -> str:
    return (
        f'<circle cx="{across}" cy="{down}" r="5.5" stroke="{ACCENT}" stroke-width="2" '
        f'fill="{ACCENT if filled else "none"}"/>'
    )


def show_drawing(pieces: Iterable[str], height: float, description: str) -> None:
    """Show the SVG pieces, which `st.html` would strip. `description` is what a screen reader says."""
    st.markdown(
        f'<div><svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{escape(description)}" '
        f'style="width:100%;max-width:{_MOST_PIXELS}px;margin-bottom:1rem">{"".join(pieces)}</svg></div>',
        unsafe_allow_html=True,
    )


# --- The one future that the diagrams and the traces show.

_FUTURE = "explained_future"


def chosen_run(scenario: Scenario) -> int:
    """The run that the visitor chose. People count futures from 1, and the engine counts runs from 0."""
    return min(int(st.session_state.get(_FUTURE, 1)), int(scenario["run.runs"])) - 1


def chosen_future(scenario: Scenario) -> System:
    st.session_state[_FUTURE] = chosen_run(scenario) + 1
    st.number_input("Future shown", 1, scenario["run.runs"], key=_FUTURE, persist_state="session", width=140)
    return _solved(scenario, chosen_run(scenario))


def future_note(system: System) -> str:
    scenario = system.scenario
    return (
        f"This is future {system.run + 1:,} of {scenario['run.runs']:,} in {plain(scenario.name, 60)}: "
        "one possibility, not a forecast."
    )


@lru_cache(maxsize=4)
def _solved(scenario: Scenario, run: int) -> System:
    """Under 1 MB each for 20 years, and 19 MB for 500."""
    return system_of(scenario, run)


# --- The stock-and-flow diagram, with one future's numbers on its arrows.

_LEFT, _RIGHT, _MIDDLE = 34, 214, 100
_LOOP, _GAP, _LINE, _BOX, _OILING = 18, 32, 19, 38, 76


_ONLY_IF_AT_WORK = {
    "Unexplained",
    *(flow.verb for flow in QUANTITIES.values() if ACTIONS.keys() & flow.causes),
}


class Movement(NamedTuple):
    verb: str
    enters: bool
    leaves: bool
    each_year: float

    def __str__(self) -> str:
        return f"{self.verb}: {whole(self.each_year)}"


def movements(stage: LifeStage, system: System) -> dict[str, Movement]:
    """The stage's flows by their verb, as a year's average over the run."""
    found: dict[str, Movement] = {}
    for flow in QUANTITIES.values():
        enters, leaves = flow.enters in stage.stocks, flow.leaves in stage.stocks
        if flow.verb and (enters or leaves):
            each_year = 12 * float(system.series[flow.name][:-1].mean())
            so_far = found[flow.verb].each_year if flow.verb in found else 0
            found[flow.verb] = Movement(flow.verb, enters, leaves, so_far + each_year)
    return {verb: each for verb, each in found.items() if each.each_year or verb not in _ONLY_IF_AT_WORK}


def life_story(system: System) -> str:
    laid, hatch, fledge, _, turn_two = (
        movements(stage, system)[stage.entered_by].each_year for stage in LIFE_CYCLE
    )
    if laid < 0.5:
        return "In one possible future no eggs are laid."
    adults = movements(LIFE_CYCLE[-1], system)
    unexplained = round(adults["Unexplained"].each_year) if "Unexplained" in adults else 0
    # On MARAM's basis closure acts through the same flow.
    holds_closure = (system.series["Effect of closure on growth"] != 1).any()
    cause = "Unexplained change, with the closure," if holds_closure else "Unexplained change"
    rest = f" {cause} {'adds' if unexplained > 0 else 'removes'} {counted(abs(unexplained), 'adults')}."
    return (
        f"In one possible future, in an average year, {whole(laid)} eggs are laid, {whole(hatch)} hatch and "
        f"{whole(fledge)} chicks fledge. **{whole(turn_two)} young birds become adults, while "
        f"{whole(adults['Die'].each_year)} adults die.**{rest * bool(unexplained)}"
    )


def show_life_cycle(system: System) -> None:
    pieces, told, top = [], [], 4.0
    through = {stage.entered_by for stage in LIFE_CYCLE}
    for stage in LIFE_CYCLE:
        moving = movements(stage, system)
        sideways = [
            each for each in moving.values() if each.verb not in through and each.enters != each.leaves
        ]
        pieces += [
            arrow((_MIDDLE, top), (_MIDDLE, top + _GAP)),
            words(_MIDDLE + 12, top + _GAP / 2, str(moving[stage.entered_by]), bold=True),
        ]
        top += _GAP
        height = max(_BOX, _LINE * len(sideways))
        pieces += _stage(stage, top, height, sideways)
        if stage is LIFE_CYCLE[-1]:
            pieces += _oiling(top + height, moving["Cleaned"])
            height += _OILING
        pieces.insert(0, box(_LEFT, top, _RIGHT - _LEFT, height))
        told.append(f"{stage.name}: {', '.join(map(str, moving.values()))}.")
        top += height
    adults = top - _OILING / 2
    pieces += [
        arrow((_LEFT, adults), (_LOOP, adults), (_LOOP, 16), (_MIDDLE - 8, 16), width=1.2, dashed=True),
        f'<g transform="rotate(-90 7 {top / 2})">{words(7, top / 2, "Adults pair up and breed", 12, "middle")}</g>',
    ]
    show_drawing(pieces, top + 4, f"The life cycle, with each year's numbers. {' '.join(told)}")


def _stage(stage: LifeStage, top: float, height: float, sideways: list[Movement]) -> list[str]:
    centre, middle = (_LEFT + _RIGHT) / 2, top + height / 2
    pieces = [
        words(centre, middle - 8, stage.name, 14, "middle", bold=True),
        words(centre, middle + 8, stage.lasts, 12, "middle"),
    ]
    for place, movement in enumerate(sideways):
        level = middle + _LINE * (place - (len(sideways) - 1) / 2)
        ends = [(_RIGHT, level), (_RIGHT + 30, level)]
        pieces += [
            arrow(*(ends if movement.leaves else ends[::-1])),
            words(_RIGHT + 35, level, str(movement)),
        ]
    return pieces


def _oiling(top: float, cleaned: Movement) -> list[str]:
    """The two kinds of adult, inside their box."""
    pieces = [
        arrow((_LEFT + 24, top + 22), (_LEFT + 24, top + 48)),
        words(_LEFT + 36, top + 35, str(cleaned)),
    ]
    for level, name in ((top, "Never oiled"), (top + 48, "Oiled once")):
        pieces += [box(_LEFT + 8, level, _RIGHT - _LEFT - 16, 22), words(_LEFT + 16, level + 11, name)]
    return pieces


# --- The pressure diagram: a line from each pressure and action to the stages of life that it acts on.

TARGETS = {
    "Breeding": "Breeding",
    "Eggs": "Eggs",
    "Chicks": "Chicks",
    "First-year birds": "First year",
    "Adults and one-year-olds": "Older birds",
}
"""The topics of the equations that a pressure can act on, with their short names."""
_LABELS_END, _HEADER, _ROW = 136, 34, 22
_COLUMN = (WIDTH - _LABELS_END) / len(TARGETS)
_CENTRES = {topic: _LABELS_END + _COLUMN * (place + 0.5) for place, topic in enumerate(TARGETS)}


class Influence(NamedTuple):
    name: str
    is_on: bool
    targets: list[str]


def influences(system: System) -> dict[str, list[Influence]]:
    """Every section with a switch, and every action. What the thesis's model has is on by default."""

    def targets(keys: Iterable[str], zeros: frozenset[str] = frozenset()) -> list[str]:
        reached = {topic for key in keys for topic in first_reached(key, tuple(TARGETS), zeros)}
        return [topic for topic in TARGETS if topic in reached]

    scenario = system.scenario
    groups: dict[str, list[Influence]] = {"In the thesis": [], "Added by us": []}
    for section in SECTIONS.values():
        if switch := section.switch:
            reached = targets(parameter.key for parameter in section.parameters)
            group = "In the thesis" if switch.default else "Added by us"
            groups[group].append(Influence(section.label, scenario[switch.key], reached))
    groups["What you can do"] = [
        Influence(action.label, key in scenario.changes, targets([key], system.unused_worth))
        for key, action in ACTIONS.items()
    ]
    return groups


def show_pressure_map(system: System) -> None:
    pieces, told, level = [], [], _HEADER - _ROW / 2
    for group, members in influences(system).items():
        level += _ROW
        pieces.append(words(0, level, group, bold=True))
        for influence in members:
            level += _ROW
            pieces += _row(influence, level)
            state = "on" if influence.is_on else "off"
            told.append(f"{influence.name} ({state}): {listed(influence.targets).lower() or 'nothing'}.")
    height = level + _ROW / 2 + 2
    columns = [piece for topic in TARGETS for piece in _column(topic, height)]
    show_drawing([*columns, *pieces], height, f"What each pressure acts on. {' '.join(told)}")


def _column(topic: str, height: float) -> list[str]:
    centre, heading = _CENTRES[topic], TARGETS[topic].split()
    return [
        box(centre - _COLUMN / 2 + 6, _HEADER, _COLUMN - 12, height - _HEADER, outlined=False),
        *(
            words(centre, _HEADER - 10 - 14 * above, word, 12, "middle", bold=True)
            for above, word in enumerate(reversed(heading))
        ),
    ]


def _row(influence: Influence, level: float) -> list[str]:
    pieces, start = [words(8, level, influence.name)], float(_LABELS_END - 12)
    for topic in influence.targets:
        centre = _CENTRES[topic]
        pieces += [
            line((start, level), (centre - 6, level), dashed=not influence.is_on),
            dot(centre, level, influence.is_on),
        ]
        start = centre + 6
    return pieces


# --- The model at a glance: its life cycle beside its pressures.


def diagrams_view(scenario: Scenario) -> None:
    answer = st.container(key="answer")
    life, pressures = st.columns(2, gap="medium")
    with life:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**The life cycle**", width="content")
            if st.button(":primary[See each stage over the years →]", key="life_stages", type="tertiary"):
                go_to_life_stages(chosen_run(scenario) + 1)
        drawing = st.container()
        st.caption(
            "Boxes are stocks of eggs or birds. Arrows are flows, with their number in an average year."
        )
        system = chosen_future(scenario)
        st.caption(future_note(system))
        with drawing:
            show_life_cycle(system)
    with pressures:
        st.markdown("**What acts on each stage**")
        show_pressure_map(system)
        st.caption(
            "A full dot (●) is on in this scenario and a ring (○) is off. Each action is drawn as it acts in this "
            "scenario. At a fitted colony, predator control gives back part of a toll that is already in the trend."
        )
    answer.markdown(f"The model follows the colony month by month, from egg to adult. {life_story(system)}")
