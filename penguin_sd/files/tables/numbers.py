"""Numbers as people write them, with either a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal

from penguin_sd.files.tables.sheet import BadCell, Cell, Unreadable, shown, tidy

MARKS = {".": "point", ",": "comma"}
_LONGEST = 100
_MINUS = str.maketrans("−–‒’", "---'")


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    # Nobody groups thousands before an exponent, so 1.577E+03 has one reading.
    grouped = rf"(?!.*[eE])[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)(?:[{decimal}](?P<fraction>\d*))?"
        rf"(?P<power>[eE][-+]?\d{{1,3}})? ?(?P<percent>%?)",
        re.ASCII,
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def bare(text: str) -> str:
    """With plain digits, spaces and minus signs, and without a spreadsheet's ways to keep digits as text."""
    text = tidy(text)
    if not text.isascii():
        # A raised digit is a footnote mark, which must not join the number.
        text = "".join(
            letter if unicodedata.category(letter) == "No" else unicodedata.normalize("NFKC", letter)
            for letter in text
        ).translate(_MINUS)
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def readings(text: str) -> dict[str, float]:
    """The number that the text is under each decimal mark that can read it."""
    if len(text) > _LONGEST:
        return {}
    if text.isascii() and text.isdecimal():
        return dict.fromkeys(MARKS, float(text))
    found, text = {}, bare(text)
    for mark, spelling in _SPELLINGS.items():
        if parts := spelling.fullmatch(text):
            whole = re.sub(r"\D", "", parts["whole"])
            exact = Decimal(f"{parts['sign']}0{whole}.{parts['fraction'] or 0}{parts['power'] or ''}")
            # In decimal arithmetic, so that 83.4% is the very same number as 0.834.
            found[mark] = float(exact / 100 if parts["percent"] else exact) + 0.0
    return found


def decimal_mark(cells: Iterable[Cell], in_doubt: str) -> str:
    """The decimal mark, if other cells show beyond doubt what the mark `in_doubt` is for; else empty."""
    shown_by_cells = set()
    for cell in cells:
        if isinstance(cell, str) and in_doubt in cell and len(found := readings(cell)) == 1:
            shown_by_cells |= set(found)
    return shown_by_cells.pop() if len(shown_by_cells) == 1 else ""


class Ambiguous(BadCell):
    """A number such as 1,234, which is either above a thousand or just above one."""

    def __init__(self, text: str, numbers: dict[str, float]) -> None:
        low, high = sorted(numbers.values(), key=abs)
        self.numbers, self.mark = numbers, "," if "," in text else "."
        as_decimal = re.sub(r"[.,]\d{3}", r"\g<0>0", bare(text))
        super().__init__(
            f"is {shown(text)}, which could be {high:.15g} or {low:.15g}. "
            f"Write {high:.15g} for the first, or {as_decimal} for the second."
        )


def read_number(cell: Cell, possible: Callable[[float], bool] = math.isfinite) -> float:
    """One cell's number, or `BadCell`. Of two ways to read it, one that is not `possible` is ruled out."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if isinstance(cell, date):
        raise BadCell(
            f"is the date {cell}, but must be a number. Format the cell as a number and type it again."
        )
    found = readings(cell) if isinstance(cell, str) else {".": cell} if isinstance(cell, float) else {}
    numbers = {number for number in found.values() if math.isfinite(number)}
    if not numbers:
        raise BadCell(
            "is empty, but needs a number." if cell is None else f"is {shown(cell)}, which is not a number."
        )
    if len(numbers) > 1:
        numbers = set(filter(possible, numbers)) or {found["."]}
    if len(numbers) > 1:
        raise Ambiguous(str(cell), found)
    return numbers.pop()
