"""Years, seasons and dates as people write them."""

import re
from collections.abc import Iterable
from datetime import date

from penguin_sd.files.tables.numbers import bare
from penguin_sd.files.tables.sheet import BadCell, Cell, label, shown
from penguin_sd.words import MONTHS

_SEASON = re.compile(r"(\d{4}) ?[-/_] ?(\d{4}|\d{1,2})")
_MONTH = re.compile(
    rf"(?:(?:{'|'.join(month[:3] for month in MONTHS)})[a-z]*|0?[1-9]|1[0-2])[-/., ]+(\d{{4}})"
    r"|(\d{4})[-/](?:0[1-9]|1[0-2])",
    re.I,
)
_TIME = re.compile(r"[T ]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|Z|[-+]\d\d:?\d\d)?$", re.I)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.I)


def first_year_of_season(cell: Cell) -> int | None:
    """1988 for 1988/89 or 1988-1989; None for what is not written as a season."""
    parts = _SEASON.fullmatch(bare(cell)) if isinstance(cell, str) else None
    if not parts:
        return None
    first = int(parts[1])
    if not str(first + 1).endswith(parts[2]):
        raise BadCell(
            f"is {shown(cell)}, but a season is two years in a row, such as {first}/{(first + 1) % 100:02}."
        )
    return first


def year_written(cell: Cell) -> int | None:
    """The year, if the cell is one or is a season."""
    text = bare(label(cell)).removesuffix(".0")
    parts = _SEASON.fullmatch(text)
    text = parts[1] if parts and str(int(parts[1]) + 1).endswith(parts[2]) else text
    return int(text) if len(text) == 4 and text.isdecimal() and 1800 <= int(text) <= 2200 else None


def is_season(cell: Cell) -> bool:
    """Whether it is written as 1988/89 is."""
    return bool(year_written(cell) and _SEASON.fullmatch(bare(label(cell))))


def year_of_date(cell: Cell) -> int | None:
    """The year of a date or of a month, such as May 2010. The order of day and month does not matter."""
    if found := date_readings(cell):
        return next(iter(found.values())).year
    month = _MONTH.fullmatch(bare(label(cell)))
    return int(month[1] or month[2]) if month else None


def is_day_number(cell: Cell) -> bool:
    """Whether it is how a spreadsheet holds a date from 1927 to 2119, such as 43650."""
    return bool(re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", label(cell)))


def date_readings(cell: Cell) -> dict[str, date]:
    """The dates that a cell could be, under "day first", "month first" or, when it is plain, "any"."""
    if isinstance(cell, date):
        return {"any": cell}
    text = bare(cell) if isinstance(cell, str) else f"{cell:.15g}" if isinstance(cell, float) else ""
    text = _WEEKDAY.sub("", _TIME.sub("", text[:100]))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    parts = [part for part in re.split(r"[-/., ]+", text) if part]
    named = [
        (part, str(number))
        for part in parts
        for number, month in enumerate(MONTHS, 1)
        if len(part) >= 3 and month.lower().startswith(part.lower())
    ]
    if len(parts) != 3:
        return {}
    if named:
        day, year = (
            sorted((part for part in parts if part != named[0][0]), key=len) if len(named) == 1 else ("", "")
        )
        orders = {"any": (year, named[0][1], day)}
    elif len(parts[0]) == 4:
        orders = {"any": (parts[0], parts[1], parts[2])}
    else:
        orders = {"day first": (parts[2], parts[1], parts[0]), "month first": (parts[2], parts[0], parts[1])}
    found = {}
    for order, (year, month, day) in orders.items():
        try:
            if len(year) == 4:
                found[order] = date(int(year), int(month), int(day))
        except (ValueError, OverflowError):
            continue
    return found


def date_order(cells: Iterable[Cell]) -> str:
    """The order of day and month, if some dates such as 25/12/2001 show it and none contradicts them."""
    orders = {order for cell in cells if len(found := date_readings(cell)) == 1 for order in found} - {"any"}
    return orders.pop() if len(orders) == 1 else ""


def read_date(cell: Cell, order: str = "") -> date:
    found = date_readings(cell)
    if not found:
        raise BadCell(
            f"is {shown(cell)}, which is not a date. Write it as year-month-day, such as 2001-11-25."
        )
    if order in found:
        return found[order]
    first, *other = set(found.values())
    if other:
        raise BadCell(
            f"is {shown(cell)}, which could be {found['day first']} or {found['month first']}. "
            "Write it as year-month-day."
        )
    return first
