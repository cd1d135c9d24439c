"""A formula as a tree, which can be written out for Vensim, in words or as Python.

It is declared in Python's syntax, with each quantity's name or parameter's key in square brackets:
`min([Floods] * [floods.eggs_lost], 1)`.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

MONTH = "MONTH"
"""The length of a step. Dividing by it turns an amount into a flow, and changes only the unit."""
TIME = "TIME"
"""Months since the start."""


class Operation(NamedTuple):
    name: str
    operands: tuple["Formula", ...]


Formula: TypeAlias = float | str | Operation
"""A number, the name of a quantity, or an operation on formulas."""

_SIGNS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**",
    ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.Eq: "==",
}  # fmt: skip
_BINDING = {"if": 0, "<": 1, "<=": 1, ">": 1, "==": 1, "+": 2, "-": 2, "negative": 2, "*": 3, "/": 3, "**": 4}
_TIGHTEST = 5
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "min": min,
    "max": max,
}
NEUTRAL = {"+": 0.0, "*": 1.0}


def parse(text: str) -> Formula:
    quoted = re.sub(r"\[(.+?)\]", lambda found: repr(found[1]), text)
    return _from_python(ast.parse(quoted, mode="eval").body)


def _from_python(node: ast.expr) -> Formula:
    def operation(name: str, *operands: ast.expr) -> Operation:
        return Operation(name, tuple(map(_from_python, operands)))

    match node:
        case ast.Constant(str(name)) | ast.Name(name):
            return name
        case ast.Constant(int(number) | float(number)):
            return float(number)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
            return -float(number)
        case ast.UnaryOp(ast.USub(), operand):
            return operation("negative", operand)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            return operation(_SIGNS[type(sign)], left, right)
        case ast.IfExp(test, if_so, otherwise):
            return operation("if", test, if_so, otherwise)
        case ast.Call(ast.Name(function), operands):
            return operation(function, *operands)
    raise SyntaxError(f"{ast.unparse(node)} cannot stand in a formula")


def chain(sign: str, operands: list[Formula]) -> Formula:
    """A sum or a product."""
    return reduce(lambda left, right: Operation(sign, (left, right)), operands or [NEUTRAL[sign]])


def names_in(formula: Formula) -> list[str]:
    """The quantities that it reads, in order, once each."""
    if isinstance(formula, Operation):
        return list(dict.fromkeys(name for operand in formula.operands for name in names_in(operand)))
    return [formula] if isinstance(formula, str) and formula != MONTH else []


def substitute(formula: Formula, known: Mapping[str, Formula]) -> Formula:
    """With these names replaced, and without the terms that then have no effect."""
    if not isinstance(formula, Operation):
        return known.get(formula, formula) if isinstance(formula, str) else formula
    operands = tuple(substitute(operand, known) for operand in formula.operands)
    match formula.name, operands:
        case name, (float(left), float(right)) if name in _ARITHMETIC:
            return float(_ARITHMETIC[name](left, right))
        case ("*", (0.0, _) | (_, 0.0)) | ("/", (0.0, _)) | ("negative", (0.0,)):
            return 0.0
        case ("+", (0.0, kept)) | ("*", (1.0, kept)) | ("+" | "-", (kept, 0.0)) | ("*" | "/", (kept, 1.0)):
            return kept
        case "if", (float(test), if_so, otherwise):
            return if_so if test else otherwise
        case "if", (_, if_so, otherwise) if if_so == otherwise:
            return if_so
    return Operation(formula.name, operands)


@dataclass(frozen=True)
class Notation:
    """One way of writing formulas."""

    name: Callable[[str], str]
    number: Callable[[float], str]
    templates: Mapping[str, str]
    """For each operation, text with {0}, {1}… for its operands. Others are written between their operands."""

    def write(self, formula: Formula) -> str:
        if isinstance(formula, str):
            return self.name(formula)
        if not isinstance(formula, Operation):
            return self.number(formula)
        template = self.templates.get(formula.name) or f"{{0}} {formula.name} {{1}}"
        return template.format(
            *(
                f"({self.write(operand)})" if self._needs_brackets(formula, place) else self.write(operand)
                for place, operand in enumerate(formula.operands)
            )
        )

    def _binding(self, formula: Formula) -> int:
        if not isinstance(formula, Operation):
            return _BINDING["negative"] if isinstance(formula, float) and formula < 0 else _TIGHTEST
        return _TIGHTEST if self._has_own_brackets(formula) else _BINDING[formula.name]

    def _has_own_brackets(self, operation: Operation) -> bool:
        return self.templates.get(operation.name, "").endswith(")")

    def _needs_brackets(self, operation: Operation, place: int) -> bool:
        if self._has_own_brackets(operation):
            return False
        inner, outer = self._binding(operation.operands[place]), _BINDING[operation.name]
        if operation.name == "if":
            return inner == outer and place < 2
        # Languages differ on a ^ b ^ c and on −a + b inside a negation, so these are always bracketed.
        return inner < outer or (inner == outer and (place > 0 or operation.name in ("**", "negative")))
