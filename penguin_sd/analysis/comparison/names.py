"""Scenarios' names, told apart and cut to fit."""

from collections.abc import Sequence

from penguin_sd.words import on_one_line

_SHORT_NAME_LETTERS = 40


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after each that repeats an earlier one."""
    found: list[str] = []
    for name in names:
        label, number = name, 1
        while label in found or (number > 1 and label in names):
            number += 1
            label = f"{name} ({number})"
        found.append(label)
    return tuple(found)


def shortened(name: str, most_letters: int = _SHORT_NAME_LETTERS) -> str:
    """On one line, and never too long for a sentence or a legend."""
    name = on_one_line(name) or "Unnamed"
    return name if len(name) <= most_letters else f"{name[: most_letters - 1]}…"


def quoted(name: str) -> str:
    return f"“{name}”"
