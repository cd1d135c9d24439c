"""One run of a scenario as a Vensim model."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace

from penguin_sd.equations import birds
from penguin_sd.equations.pressures import NEAR_ISLAND
from penguin_sd.equations.quantity import (
    COUNT,
    INDEX,
    LOG_ODDS,
    MONTH,
    TIME,
    YES_OR_NO,
    Formula,
    Notation,
    Operation,
    Quantity,
    Role,
    calendars,
    names_in,
)
from penguin_sd.equations.system import QUANTITIES, System, label, system_of
from penguin_sd.model.caveats import caveats
from penguin_sd.model.declaration import CALENDAR_YEAR, SHARE, TIMES, Kind
from penguin_sd.model.parameters import PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.version import __version__
from penguin_sd.words import listed, printable_only

# --- Names, units and formulas in Vensim's language.

# An egg becomes a chick and then a bird, and each pair has one nest, so each group is one unit to Vensim.
UNIT_SYNONYMS = (
    ("birds", "bird", "adults", "chicks", "eggs"),
    ("pairs", "pair", "nests", "nest"),
    ("tonnes", "tonne"),
)

_UNITS = {
    **dict.fromkeys(("", SHARE, TIMES, INDEX, LOG_ODDS, YES_OR_NO, COUNT, CALENDAR_YEAR), "Dmnl"),
    "months": "Month",
    "month": "Month",
    "kJ/g": "GJ/tonne",
}


def vensim_name(name: str) -> str:
    """Letters, digits and spaces, which need no quotes. Stocks and totals have capitals, as is the custom."""
    if name in (TIME, MONTH):
        return "Time" if name == TIME else "TIME STEP"
    words = re.sub(r"[^a-z0-9]+", " ", name.lower())
    declared = QUANTITIES.get(name)
    return words.title() if declared and (declared.is_stock or declared.role is Role.TOTAL) else words


def vensim_unit(unit: str) -> str:
    """ "eggs a month" is "eggs/Month"."""
    return "/".join(_UNITS.get(part, part) for part in unit.split(" a ")).replace("Dmnl/", "1/")


def vensim_number(number: float) -> str:
    """Every digit, so that the file holds exactly the engine's numbers."""
    return repr(float(number) + 0.0).removesuffix(".0")


VENSIM = Notation(
    vensim_name,
    vensim_number,
    {
        "if": "IF THEN ELSE({0}, {1}, {2})",
        "==": "{0} = {1}",
        "**": "{0} ^ {1}",
        "negative": "-{0}",
        "min": "MIN({0}, {1})",
        "max": "MAX({0}, {1})",
        "between": "MIN(MAX({0}, {1}), {2})",
        "logit": "LN(({0}) / (1 - ({0})))",
        "logistic": "(1 / (1 + EXP(-({0}))))",
        "exp": "EXP({0})",
        "log": "LN({0})",
        "whole": "INTEGER({0})",
        "remainder": "MODULO({0}, {1})",
    },
)


# --- Tables that keep their precision in PySD, which rewrites every table's numbers with NumPy's default print.
#
# That print keeps eight decimals while all numbers lie below 10⁸ and within a factor of 1,000 of each other, and
# otherwise nine digits. So long numbers are shifted and scaled into that range, where they keep fifteen.

_ZERO = 1e7
_MOST_BELOW, _MOST_ABOVE = 9e6, 8.9e7
_MOST_SCALE = 1e6


def keeping_digits(system: System) -> System:
    quantities, tables = {}, {}
    for name, quantity in system.quantities.items():
        quantities[name] = quantity
        if name not in system.tables:
            continue
        places, values = zip(*system.tables[name], strict=True)
        looked_up = quantity.formula
        if not all(map(_is_short, places)) and not 1e4 <= places[-1] < 1e8:
            scale = _power_of_ten_up_to(_MOST_ABOVE / places[-1])
            places, looked_up = tuple(place * scale for place in places), Operation("*", (looked_up, scale))
        if all(map(_is_short, values)):
            quantities[name] = replace(quantity, formula=looked_up)
            tables[name] = tuple(zip(places, values, strict=True))
            continue
        room = (_MOST_ABOVE / value if value > 0 else -_MOST_BELOW / value for value in values if value)
        scale, coded = _power_of_ten_up_to(min(_MOST_SCALE, *room)), f"{name} table"
        meaning = f"Each value is {_ZERO:,.0f} + {scale:,.15g} × the number, so that no simulator rounds it."
        quantities[name] = replace(quantity, formula=Operation("/", (Operation("-", (coded, _ZERO)), scale)))
        quantities[coded] = replace(
            quantity, name=coded, formula=looked_up, meaning=meaning, shaped_by=(), source=""
        )
        tables[coded] = tuple(zip(places, (_ZERO + value * scale for value in values), strict=True))
    return replace(system, quantities=quantities, tables=tables)


def _is_short(number: float) -> bool:
    return number == round(number, 8) == float(f"{number:.8e}")


def _power_of_ten_up_to(limit: float) -> float:
    return float(10 ** math.floor(math.log10(limit)))


def with_plain_inputs(system: System) -> System:
    """The same model, with each table's input a plain number within the table. Vensim warns of any other."""
    quantities, dates = dict(system.quantities), calendars(system.scenario)
    for name in (name for name in system.quantities if name in system.tables):
        points = system.tables[name]
        looked_up, first, last = quantities[name].formula, points[0][0], points[-1][0]
        is_inside = looked_up in dates and first <= dates[looked_up][0] and dates[looked_up][-1] <= last
        # The input is one quantity, or a sum of quantities in one unit.
        unit = "months" if looked_up == TIME else quantities[names_in(looked_up)[0]].unit
        if unit == "months":
            looked_up = Operation("/", (looked_up, MONTH))
        elif vensim_unit(unit) != "Dmnl":
            one = f"unit of {unit}"
            meaning = "A table's input is divided by this, which removes its unit. Keep it at 1."
            quantities[one] = Quantity(one, Role.STEP, unit, meaning, 1.0, topic="Units")
            looked_up = Operation("/", (looked_up, one))
        if not is_inside:
            looked_up = Operation("between", (looked_up, float(first), float(last)))
        quantities[name] = replace(quantities[name], formula=looked_up)
    return replace(system, quantities=quantities)


# --- The diagram that Vensim shows when it opens the model: each stock of birds or fish, with its flows.
#
# Vensim redraws a view in which a variable lacks an arrow from any of its causes. So every cause has its arrow, and
# those that are not stocks or flows of the view are hidden, which keeps the diagram clear.

Place = tuple[int, int]

_COLUMN, _ROW, _CLOUD, _PIPES_APART = 420, 380, 210, 70
_BOX_HALF_WIDTH, _BEND = 60, 35
_FIRST = (320, 420)
_SHADOWS_ACROSS, _SHADOW_WIDTH, _SHADOW_HEIGHT = 8, 190, 70

# Each view is rows of stocks. An empty name leaves room for clouds.
_VIEWS = {
    "Adults and one year olds": [
        [birds.birds(cohort, age) for age in birds.AGES] for cohort in birds.COHORTS
    ],
    "Eggs and chicks": [
        [birds.eggs(cohort), *(birds.chicks(cohort, month) for month in birds.CHICK_MONTHS)]
        for cohort in birds.COHORTS
    ],
    "First year birds": [
        [name for subclass in row for name in (birds.first_year(subclass), "")]
        for row in (list(birds.SUBCLASSES)[:4], list(birds.SUBCLASSES)[4:])
    ],
    "Fish": [[NEAR_ISLAND]],
}


def _halfway(one: Place, other: Place) -> Place:
    return (one[0] + other[0]) // 2, (one[1] + other[1]) // 2


class _View:
    """Vensim's records, each beginning with its kind and its number."""

    def __init__(self) -> None:
        self.records: list[str] = []
        self.variables: dict[str, tuple[int, Place]] = {}
        """The number and place of each variable that is drawn."""

    def add(self, kind: int, *fields: object) -> int:
        number = len(self.records) + 1
        self.records.append(",".join(map(str, (kind, number, *fields))))
        return number

    def variable(self, name: str, place: Place, look: str) -> None:
        self.variables[name] = self.add(10, vensim_name(name), *place, look), place

    def flow(self, flow: Quantity, source: Place, target: Place) -> None:
        """A pipe with its valve and its name. An end that is no stock gets a cloud."""
        numbers = [
            self.variables[stock][0] if stock else self.add(12, 48, *at, "10,8,0,3,0,0,-1,0,0,0")
            for stock, at in ((flow.enters, target), (flow.leaves, source))
        ]
        across, down = middle = _halfway(source, target)
        valve = len(self.records) + 3
        for number, at, arrowhead in zip(numbers, (target, source), (4, 100), strict=True):
            self.add(1, valve, number, arrowhead, f"0,0,22,0,0,0,-1--1--1,,1|{_point(_halfway(middle, at))}|")
        is_upright = source[0] == target[0]
        self.add(11, 48, across, down, "8,6,33,3,0,0,4,0,0,0" if is_upright else "6,8,34,3,0,0,1,0,0,0")
        beside = (across + 78, down) if is_upright else (across, down + 32)
        self.variable(flow.name, beside, "70,24,40,3,0,0,-1,0,0,0")

    def arrow(self, cause: str, effect: Quantity, hidden: bool) -> None:
        """An arrow to a stock is marked as acting only on its first value."""
        (start, start_at), (end, end_at) = self.variables[cause], self.variables[effect.name]
        across, down = _halfway(start_at, end_at)
        # A bend keeps the arrow off the pipe that runs between the same two places.
        shape, bend = (0, 0) if hidden else (1, _BEND)
        through = _point((across - bend // 2, down + bend))
        self.add(1, start, end, f"{shape},{hidden:d},0,0,0,64,{effect.is_stock:d},-1--1--1,,1|{through}|")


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
    view = _View()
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
        view.variable(name, (across, down), f"{_BOX_HALF_WIDTH},{half_height},3,3,0,0,0,0,0,0")
        for flow, cloud, box in clouds:
            view.flow(flow, *((box, cloud) if flow.leaves else (cloud, box)))
    for flow in between_stocks:
        view.flow(flow, places[flow.leaves], places[flow.enters])
    _draw_causes(view, quantities)
    return view.records


def _draw_causes(view: _View, quantities: list[Quantity]) -> None:
    """A cause that is not in the diagram gets a shadow: a hidden mention, whose own causes need not be shown."""
    shown = set(view.variables)
    below_the_diagram = max(down for _, (_, down) in view.variables.values()) + _ROW
    for effect in (quantity for quantity in quantities if quantity.name in shown):
        # A stock's flows reach it by their pipes.
        for cause in names_in(effect.start if effect.is_stock else effect.formula):
            if cause not in view.variables:
                row, column = divmod(len(view.variables) - len(shown), _SHADOWS_ACROSS)
                place = (_FIRST[0] // 2 + _SHADOW_WIDTH * column, below_the_diagram + _SHADOW_HEIGHT * row)
                view.variable(cause, place, "85,28,8,2,1,3,-1,0,0,0,128-128-128,0-0-0,|9||128-128-128")
            view.arrow(cause, effect, hidden=cause not in shown)


# --- The text of a `.mdl` file: parameters, one run's draws and the equations, but no result.

_WIDTH = 100
_STARS = "*" * 56
_DRAWS = "Draws of this run"
# These end a comment, or begin something else, in one reader of the format or another.
_SAFE_IN_COMMENTS = str.maketrans({"~": "-", "|": "/", "\\": "/", "{": "(", "}": ")", '"': "'", "*": "×"})


def export_vensim(scenario: Scenario, run: int = 0) -> str:
    """Run number `run` of the scenario, counted from 0, as the text of a Vensim model."""
    system = keeping_digits(with_plain_inputs(system_of(scenario, run).without_what_is_off()))
    groups: dict[str, list[Quantity]] = {"Parameters": []}
    for quantity in system.quantities.values():
        names = {Role.PARAMETER: "Parameters", Role.DRAW: _DRAWS}
        groups.setdefault(names.get(quantity.role, quantity.topic.replace("-", " ")), []).append(quantity)
    groups[_DRAWS] = groups.pop(_DRAWS)  # The long tables go last.
    parts = ["{UTF-8}\n", _heading("Control", _about(system)), *_control(scenario)]
    for name, quantities in groups.items():
        parts += [_heading(name, []), *(_equation(quantity, system) for quantity in quantities)]
    synonyms = "".join(f"22:{','.join(names)}\n" for names in UNIT_SYNONYMS)
    return "".join(parts) + sketch(system) + f":L\x7f<%^E!@\n{synonyms}15:0,0,0,0,0,0\n"


def _about(system: System) -> list[str]:
    scenario = system.scenario
    changes = "; ".join(f"{change.label}: {change.after}" for change in scenario.differences()) or "none"
    off = listed([SECTIONS[section].label.lower() for section in system.switched_off]) or "nothing"
    return [
        f"The Robben Island Penguin Pressure Model (Cecchini 2012), written out by Penguin SD {__version__}.",
        f"Scenario: {scenario.name}. {scenario.description}",
        f"Colony: {scenario['colony.name']}. Changes from the baseline: {changes}.",
        f"This is one possible future, not a forecast: run {system.run} (counted from 0) of seed "
        f"{scenario['run.seed']}. Its random draws are tables, in the last group."
        if scenario["run.random"]
        else "Chance is switched off (run.random), so every draw is at its centre.",
        f"Switched off, and so left out: {off}.",
        "Time 0 is January of the first year. Keep TIME STEP at 1 and the integration method at Euler.",
        "The file is tested in PySD and Simlin. We could not try Vensim itself.",
        *caveats(scenario),
    ]


def _control(scenario: Scenario) -> list[str]:
    end = f"January {scenario.end_year} (run.years). The tables of draws end here."
    return [
        _entry("INITIAL TIME", "0", "Month", [f"January {scenario.start_year}."]),
        _entry("FINAL TIME", str(12 * scenario["run.years"]), "Month", [end]),
        _entry("TIME STEP", "1", "Month", ["The equations hold for a step of one month only."]),
        _entry("SAVEPER", "1", "Month", ["12 keeps the Januaries only."]),
    ]


def _equation(quantity: Quantity, system: System) -> str:
    formula = VENSIM.write(quantity.formula)
    if quantity.is_stock:
        formula = f"INTEG({VENSIM.write(_net_flow(quantity))}, {VENSIM.write(quantity.start)})"
    elif points := system.tables.get(quantity.name):
        corners = [[pick(axis) for axis in zip(*points, strict=True)] for pick in (min, max)]
        pairs = ", ".join(map(_point, points))
        formula = f"WITH LOOKUP({formula}, ([{'-'.join(map(_point, corners))}], {pairs}))"
    elif quantity.name in system.constants and isinstance(quantity.formula, Operation):
        # Some simulators would otherwise work out its logarithms again every month.
        formula = f"INITIAL({formula})"
    notes = _parameter_notes(quantity) if quantity.name in PARAMETERS else _notes(quantity, system.scenario)
    return _entry(vensim_name(quantity.name), formula, _unit(quantity), notes)


def _net_flow(stock: Quantity) -> Formula:
    if stock.role is Role.STOCK:
        return stock.formula
    return Operation("/", (Operation("-", (stock.formula, stock.name)), MONTH))


def _point(pair: Iterable[float]) -> str:
    return f"({','.join(map(vensim_number, pair))})"


def _unit(quantity: Quantity) -> str:
    """A constant's unit is followed by the range of its slider in Vensim."""
    unit, declared = vensim_unit(quantity.unit), PARAMETERS.get(quantity.name)
    if not (declared and isinstance(quantity.formula, float)) or declared.kind is Kind.SPILLS:
        return unit
    if declared.kind is Kind.SWITCH:
        return f"{unit} [0,1,1]"
    low, high = min(declared.slider.low, quantity.formula), max(declared.slider.high, quantity.formula)
    return f"{unit} [{','.join(map(vensim_number, (low, high, declared.slider.step)))}]"


def _parameter_notes(quantity: Quantity) -> list[str]:
    declared = PARAMETERS[quantity.name]
    return [
        f"{label(declared.key)} ({declared.key}). {declared.help}",
        f"Basis: {declared.basis}."
        + (f" Source: {declared.source}." if declared.source else "")
        + (f" In the thesis: {declared.thesis_name}." if declared.thesis_name else ""),
    ]


def _notes(quantity: Quantity, scenario: Scenario) -> list[str]:
    notes = [quantity.meaning + (f" {quantity.source}." if quantity.source else "")]
    if shaping := [f"{key} ({PARAMETERS[key].show(scenario[key])})" for key in quantity.shaped_by]:
        advice = " To change that, export again." if quantity.role is not Role.TABLE else ""
        notes.append(f"Made with {listed(shaping)}.{advice}")
    return notes


def _entry(name: str, formula: str, unit: str, notes: list[str]) -> str:
    return f"{name} =\n\t{_wrapped(formula)}\n\t~\t{unit}\n\t~\t{_comment(notes)}\n\t|\n\n"


def _wrapped(formula: str) -> str:
    """Lines break after a sign or a comma, never inside a name."""
    lines = [""]
    for piece in re.split(r"(?<=[,+*/-] )", formula):
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH:
            lines.append("")
        lines[-1] += piece
    return "\n\t\t".join(line.rstrip() for line in lines)


def _comment(notes: list[str]) -> str:
    """Users' words stay a comment, whatever they hold."""
    # A colon before a word begins a keyword, such as :MACRO:, even in a comment.
    safe = (re.sub(r":(?=\w)", ": ", printable_only(note).translate(_SAFE_IN_COMMENTS)) for note in notes)
    return "\n\t\t".join(line for note in safe for line in textwrap.wrap(note, _WIDTH))


def _heading(name: str, notes: list[str]) -> str:
    return f"{_STARS}\n\t.{name}\n{_STARS}~\n\t\t{_comment(notes)}\n\t|\n\n"
