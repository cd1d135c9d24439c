"""The diagram that Vensim shows when it opens the model: each stock of birds or fish, with its flows.

Vensim redraws a view in which a variable lacks an arrow from any of its causes. So every cause has its arrow, and
those that are not stocks or flows of the view are hidden, which keeps the diagram clear.
"""

from collections.abc import Mapping

from penguin_sd.equations.cohorts import AGES, SUBCLASSES, birds, first_year
from penguin_sd.equations.food import NEAR_ISLAND
from penguin_sd.equations.formula import Formula, Operation
from penguin_sd.equations.nests import CHICK_MONTHS, chicks, eggs
from penguin_sd.equations.quantity import Quantity
from penguin_sd.equations.survival import COHORTS
from penguin_sd.equations.system import System
from penguin_sd.files.vensim.notation import vensim_name

Place = tuple[int, int]

_COLUMN, _ROW, _CLOUD, _PIPES_APART = 420, 380, 210, 70
_BOX_HALF_WIDTH, _BEND = 60, 35
_FIRST = (320, 420)
_SHADOWS_ACROSS, _SHADOW_WIDTH, _SHADOW_HEIGHT = 8, 190, 70

# Each view is rows of stocks. An empty name leaves room for clouds.
_VIEWS = {
    "Adults and one year olds": [[birds(cohort, age) for age in AGES] for cohort in COHORTS],
    "Eggs and chicks": [
        [eggs(cohort), *(chicks(cohort, month) for month in CHICK_MONTHS)] for cohort in COHORTS
    ],
    "First year birds": [
        [name for subclass in row for name in (first_year(subclass), "")]
        for row in (list(SUBCLASSES)[:4], list(SUBCLASSES)[4:])
    ],
    "Fish": [[NEAR_ISLAND]],
}


class _View:
    """Vensim's records, each beginning with its kind and its number."""

    def __init__(self) -> None:
        self.records: list[str] = []
        self.variables: dict[str, tuple[int, Place]] = {}
        """The number and place of each stock and flow."""

    def add(self, kind: int, *fields: object) -> int:
        number = len(self.records) + 1
        self.records.append(",".join(map(str, (kind, number, *fields))))
        return number

    def stock(self, name: str, place: Place, half_height: int) -> int:
        number = self.add(10, vensim_name(name), *place, _BOX_HALF_WIDTH, half_height, "3,3,0,0,0,0,0,0")
        self.variables[name] = number, place
        return number

    def flow(self, name: str, source: tuple[int | None, Place], target: tuple[int | None, Place]) -> None:
        """Each end is a stock's number, or None for a cloud, and its place."""
        ends = [
            (number or self.add(12, 48, *at, "10,8,0,3,0,0,-1,0,0,0"), at) for number, at in (target, source)
        ]
        across, down = ((start + end) // 2 for start, end in zip(source[1], target[1], strict=True))
        valve = len(self.records) + 3
        for (number, at), arrowhead in zip(ends, (4, 100), strict=True):
            bend = f"({(across + at[0]) // 2},{(down + at[1]) // 2})"
            self.add(1, valve, number, arrowhead, f"0,0,22,0,0,0,-1--1--1,,1|{bend}|")
        is_upright = source[1][0] == target[1][0]
        self.add(11, 48, across, down, "8,6,33,3,0,0,4,0,0,0" if is_upright else "6,8,34,3,0,0,1,0,0,0")
        beside = (across + 78, down) if is_upright else (across, down + 32)
        self.variables[name] = self.add(10, vensim_name(name), *beside, "70,24,40,3,0,0,-1,0,0,0"), beside

    def shadow(self, name: str, place: Place) -> int:
        """A hidden mention of a variable, whose own causes the view need not show."""
        return self.add(
            10, vensim_name(name), *place, "85,28,8,2,1,3,-1,0,0,0,128-128-128,0-0-0,|9||128-128-128"
        )

    def arrow(self, cause: tuple[int, Place], effect: tuple[int, Place], hidden: bool, initial: bool) -> None:
        """Each end is a variable's number and place. An initial cause acts only on a stock's first value."""
        across, down = ((start + end) // 2 for start, end in zip(cause[1], effect[1], strict=True))
        # A bend keeps the arrow off the pipe that runs between the same two places.
        shape, bend = (0, 0) if hidden else (1, _BEND)
        look = f"{shape},{hidden:d},0,0,0,64,{initial:d},-1--1--1,,1|({across - bend // 2},{down + bend})|"
        self.add(1, cause[0], effect[0], look)


def sketch(system: System) -> str:
    lines = []
    for title, rows in _VIEWS.items():
        places = {
            name: (_FIRST[0] + _COLUMN * column, _FIRST[1] + _ROW * row)
            for row, names in enumerate(rows)
            for column, name in enumerate(names)
            if name in system.quantities
        }
        if places:
            lines += [
                r"\\\---/// Sketch information - do not modify anything except names",
                "V300  Do not put anything below this section - it will be ignored",
                f"*{title}",
                "$192-192-192,0,Arial|9||0-0-0|0-0-0|0-0-255|-1--1--1|-1--1--1|96,96,75,0",
                *_drawn(places, list(system.quantities.values())),
            ]
    return "\n".join([*lines, "///---\\\\\\\n"])


def _drawn(places: Mapping[str, Place], quantities: list[Quantity]) -> list[str]:
    view, numbers = _View(), {}
    between_stocks = [flow for flow in quantities if flow.leaves in places and flow.enters]
    for name, (across, down) in places.items():
        losses, *others = (flow for flow in quantities if flow.leaves == name and not flow.enters)
        clouds = []
        if others and not any(flow.leaves == name for flow in between_stocks):
            edge = across + _BOX_HALF_WIDTH
            clouds.append((others.pop(), (edge + _CLOUD, down), (edge, down)))
        on_left = [flow for flow in quantities if flow.enters == name and not flow.leaves] + others
        # A pipe from the stock before keeps the middle, and those from clouds go above it.
        before = (flow for flow in between_stocks if flow.enters == name and places[flow.leaves][1] == down)
        slots = 2 * len(on_left) + 1 if any(before) else len(on_left)
        for slot, flow in enumerate(on_left):
            level = down + _PIPES_APART * (2 * slot + 1 - slots) // 2
            clouds.append((flow, (across - _CLOUD - _BOX_HALF_WIDTH, level), (across, level)))
        # A stock's first flow to a cloud is its losses, which point away from the other row.
        half_height, away = _PIPES_APART * max(slots, 1) // 2, -1 if down == _FIRST[1] else 1
        edge = down + away * half_height
        clouds.append((losses, (across, edge + away * _CLOUD), (across, edge)))
        numbers[name] = view.stock(name, (across, down), half_height)
        for flow, cloud, box in clouds:
            ends = [(numbers[name], box), (None, cloud)]
            view.flow(flow.name, *(ends if flow.leaves else ends[::-1]))
    for flow in between_stocks:
        view.flow(flow.name, *((numbers[name], places[name]) for name in (flow.leaves, flow.enters)))
    _draw_causes(view, quantities)
    return view.records


def _draw_causes(view: _View, quantities: list[Quantity]) -> None:
    shadows: dict[str, tuple[int, Place]] = {}
    below_the_diagram = max(down for _, (_, down) in view.variables.values()) + _ROW
    for effect in (quantity for quantity in quantities if quantity.name in view.variables):
        # A stock's flows reach it by their pipes.
        for cause in _causes(effect.start if effect.is_stock else effect.formula):
            if cause not in view.variables and cause not in shadows:
                row, column = divmod(len(shadows), _SHADOWS_ACROSS)
                place = (_FIRST[0] // 2 + _SHADOW_WIDTH * column, below_the_diagram + _SHADOW_HEIGHT * row)
                shadows[cause] = view.shadow(cause, place), place
            start = view.variables.get(cause) or shadows[cause]
            view.arrow(start, view.variables[effect.name], hidden=cause in shadows, initial=effect.is_stock)


def _causes(formula: Formula) -> list[str]:
    """Unlike `names_in`, with the time step, which is a variable in Vensim."""
    if isinstance(formula, Operation):
        return list(dict.fromkeys(name for operand in formula.operands for name in _causes(operand)))
    return [formula] if isinstance(formula, str) else []
