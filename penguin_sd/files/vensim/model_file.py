"""The text of a `.mdl` file: parameters, one run's draws and the equations, but no result."""

import re
import textwrap
from collections.abc import Iterable

from penguin_sd.equations.catalogue import label
from penguin_sd.equations.formula import MONTH, Formula, Operation
from penguin_sd.equations.quantity import Quantity, Role
from penguin_sd.equations.system import System, system_of
from penguin_sd.files.vensim.digits import keeping_digits
from penguin_sd.files.vensim.lookups import with_plain_inputs
from penguin_sd.files.vensim.notation import UNIT_SYNONYMS, VENSIM, vensim_name, vensim_number, vensim_unit
from penguin_sd.files.vensim.sketch import sketch
from penguin_sd.model.caveats import caveats
from penguin_sd.model.declaration import Kind
from penguin_sd.model.parameters import PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.version import __version__
from penguin_sd.words import listed, printable_only

_WIDTH = 100
_STARS = "*" * 56
# These end a comment, or begin something else, in one reader of the format or another.
_SAFE_IN_COMMENTS = str.maketrans({"~": "-", "|": "/", "\\": "/", "{": "(", "}": ")", '"': "'", "*": "×"})


def export_vensim(scenario: Scenario, run: int = 0) -> str:
    """Run number `run` of the scenario, counted from 0, as the text of a Vensim model."""
    system = keeping_digits(with_plain_inputs(system_of(scenario, run).without_what_is_off()))
    groups: dict[str, list[Quantity]] = {}
    for quantity in sorted(system.quantities.values(), key=_place):
        groups.setdefault(_group(quantity), []).append(quantity)
    parts = ["{UTF-8}\n", _heading("Control", _about(system)), *_control(scenario)]
    for name, quantities in groups.items():
        parts += [_heading(name, []), *(_equation(quantity, system) for quantity in quantities)]
    synonyms = "".join(f"22:{','.join(names)}\n" for names in UNIT_SYNONYMS)
    return "".join(parts) + sketch(system) + f":L\x7f<%^E!@\n{synonyms}15:0,0,0,0,0,0\n"


def _place(quantity: Quantity) -> int:
    """What a reader may change comes first, and the long tables last."""
    return {Role.PARAMETER: 0, Role.DRAW: 2}.get(quantity.role, 1)


def _group(quantity: Quantity) -> str:
    names = {Role.PARAMETER: "Parameters", Role.DRAW: "Draws of this run"}
    return names.get(quantity.role, quantity.topic.replace("-", " "))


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
    return [
        _entry("INITIAL TIME = 0", "Month", [f"January {scenario.start_year}."]),
        _entry(
            f"FINAL TIME = {12 * scenario['run.years']}",
            "Month",
            [f"January {scenario.end_year} (run.years). The tables of draws end here."],
        ),
        _entry("TIME STEP = 1", "Month", ["The equations hold for a step of one month only."]),
        _entry("SAVEPER = 1", "Month", ["12 keeps the Januaries only."]),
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
    return _entry(f"{vensim_name(quantity.name)} = {formula}", _unit(quantity, system), notes)


def _net_flow(stock: Quantity) -> Formula:
    if stock.role is Role.STOCK:
        return stock.formula
    return Operation("/", (Operation("-", (stock.formula, stock.name)), MONTH))


def _point(pair: Iterable[float]) -> str:
    return f"({','.join(map(vensim_number, pair))})"


def _unit(quantity: Quantity, system: System) -> str:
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
        advice = " To change that, export again." if quantity.role is Role.DRAW else ""
        notes.append(f"Made with {listed(shaping)}.{advice}")
    return notes


def _entry(equation: str, unit: str, notes: list[str]) -> str:
    name, _, formula = equation.partition(" = ")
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
    safe = (
        re.sub(r":(?=\w)", ": ", note.translate(_SAFE_IN_COMMENTS)) for note in map(printable_only, notes)
    )
    lines = (line for note in safe for line in textwrap.wrap(note, _WIDTH))
    return "\n\t\t".join(lines)


def _heading(name: str, notes: list[str]) -> str:
    return f"{_STARS}\n\t.{name}\n{_STARS}~\n\t\t{_comment(notes)}\n\t|\n\n"
