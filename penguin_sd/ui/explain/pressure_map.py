"""The pressure diagram: a line from each pressure and lever to the stages of life that it acts on."""

from typing import NamedTuple

from penguin_sd.equations.life_stages import TARGETS, reach, unused_bases
from penguin_sd.model.parameters import ACTIONS, PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.explain.drawing import WIDTH, box, dot, line, show_drawing, words
from penguin_sd.words import listed

_LABELS_END, _HEADER, _ROW = 136, 34, 22
_COLUMN = (WIDTH - _LABELS_END) / len(TARGETS)
_CENTRES = {topic: _LABELS_END + _COLUMN * (place + 0.5) for place, topic in enumerate(TARGETS)}


class Influence(NamedTuple):
    name: str
    is_on: bool
    targets: list[str]


def influences(scenario: Scenario) -> dict[str, list[Influence]]:
    """Every section with a switch, and every lever. What the thesis's model has is on by default."""
    groups: dict[str, list[Influence]] = {"In the thesis": [], "Added by us": []}
    for section in SECTIONS.values():
        if switch := section.switch:
            targets = reach(parameter.key for parameter in section.parameters)
            group = "In the thesis" if switch.default else "Added by us"
            groups[group].append(Influence(section.label, scenario[switch.key], targets))
    unused = unused_bases(scenario)
    levers = [
        Influence(PARAMETERS[key].label, key in scenario.changes, reach([key], unused)) for key in ACTIONS
    ]
    return groups | {"What you can do": levers}


def show_pressure_map(scenario: Scenario) -> None:
    pieces, told, level = [], [], _HEADER - _ROW / 2
    for group, members in influences(scenario).items():
        level += _ROW
        pieces.append(words(0, level, group, bold=True))
        for influence in members:
            level += _ROW
            pieces += _row(influence, level)
            state = "on" if influence.is_on else "off"
            told.append(f"{influence.name} ({state}): {listed(influence.targets).lower()}.")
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
