"""Cells as a file holds them, and numbers, dates and multiples as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache

from penguin_sd.errors import InputError
from penguin_sd.words import MONTHS, first_few, printable_only

# --- Cells as a file holds them, before any has a meaning.

MOST_CELLS = 2_000_000
MOST_COLUMNS = 16_384
"""As in Excel."""

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad\u202a\u202c\u202d"))
_NO_VALUE = re.compile(
    r"|[-‐‑‒–—―−]+|#?n[./]? ?a\.?|<na>|nan|null|missing|unknown|n\.?d\.?|no (count|data)|not counted|\?|\.+",
    re.I,
)


@dataclass(frozen=True)
class Unreadable:
    """A cell such as a formula with no saved value. It is a problem only if it is needed."""

    reason: str


Cell = str | float | bool | date | Unreadable | None


class BadCell(ValueError):
    """Why a cell cannot be read, worded to follow its place: 'is "x", which is not a number.'"""


@dataclass(frozen=True)
class Sheet:
    file_name: str
    name: str
    """Empty for a text file."""
    rows: dict[int, list[Cell]]
    """The rows that hold anything, by the number that a spreadsheet shows."""
    separator: str = ""
    """What stood between a text file's cells."""
    is_partial: bool = False
    """These are only its first rows."""

    @property
    def place(self) -> str:
        return f"{self.file_name}, sheet {self.name}" if self.name else self.file_name

    @property
    def cells(self) -> int:
        return sum(map(len, self.rows.values()))

    def check_size(self, rows: int, columns: int) -> None:
        if columns > MOST_COLUMNS:
            raise InputError(f"{self.place} has {columns:,} columns, but the limit is {MOST_COLUMNS:,}.")
        if rows * columns > MOST_CELLS:
            raise InputError(f"{self.place} has more than {MOST_CELLS:,} cells, which is the limit.")

    def check_rows(self, most_rows: int) -> None:
        """For a reader that can use far fewer rows than a sheet may have, before it spends time on them."""
        if len(self.rows) > most_rows:
            rows = f"{'at least ' * self.is_partial}{len(self.rows):,} rows"
            raise InputError(f"{self.place} has {rows}, but the limit is {most_rows:,}.")

    def where(self, row: int, column: int | None = None, heading: str = "") -> str:
        """A place as a user would look for it. Columns count from 0."""
        if column is None:
            return f"{self.place}, row {row}"
        named = f" ({shortened(heading)})" if heading else ""
        return f"{self.place}, row {row}, column {column_letters(column)}{named}"


def at(cells: Sequence[Cell], index: int) -> Cell:
    """A row's cell. A row may end early."""
    return cells[index] if index < len(cells) else None


def column_letters(index: int) -> str:
    earlier = column_letters(index // 26 - 1) if index >= 26 else ""
    return earlier + chr(ord("A") + index % 26)


def tidy(text: str) -> str:
    """Without the spaces round it, or the invisible marks that copying from a web page leaves."""
    text = text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def has_no_value(cell: Cell) -> bool:
    """Blank, or one of the ways in which people write that nothing was measured."""
    return cell is None or (isinstance(cell, str) and bool(_NO_VALUE.fullmatch(tidy(cell))))


def as_text(cell: Cell) -> str:
    if cell is None or isinstance(cell, Unreadable):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else tidy(str(cell))


def label(cell: Cell) -> str:
    """A cell as one line of text."""
    return " ".join(as_text(cell)[:500].split())


def some(items: list[str], most: int = 6) -> str:
    """The first few of a list, for a message."""
    return first_few([*map(shortened, items[:most]), *items[most:]], most)


def shortened(text: str) -> str:
    one_line = printable_only(text[:61])
    return one_line if len(one_line) <= 60 else f"{one_line[:57]}…"


def shown(cell: Cell) -> str:
    """A cell for a message."""
    return f'"{shortened(as_text(cell))}"' if isinstance(cell, str) else as_text(cell)


# --- Numbers as people write them, with either a decimal point or a decimal comma.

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


def only_way(cells: Iterable[Collection[str]]) -> str:
    """Given the ways to read each cell: the way that some must be read, if none must be read otherwise."""
    forced = {way for ways in cells if len(ways) == 1 for way in ways} - {"any"}
    return forced.pop() if len(forced) == 1 else ""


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
        raise BadCell(f"is the date {cell}, but must be a number. Format it as a number and type it again.")
    found = readings(cell) if isinstance(cell, str) else {".": cell} if isinstance(cell, float) else {}
    numbers = {number for number in found.values() if math.isfinite(number)}
    if not numbers:
        raise BadCell(f"is {'empty' if cell is None else shown(cell)}, which is not a number.")
    if len(numbers) > 1:
        numbers = set(filter(possible, numbers)) or {found["."]}
    if len(numbers) > 1:
        raise Ambiguous(str(cell), found)
    return numbers.pop()


# --- Years, seasons and dates as people write them.

_SEASON = re.compile(r"(\d{4}) ?[-/_] ?(\d{4}|\d{1,2})")
_MONTH = re.compile(
    rf"(?:(?:{'|'.join(month[:3] for month in MONTHS)})[a-z]*|0?[1-9]|1[0-2])[-/., ]+(\d{{4}})"
    r"|(\d{4})[-/](?:0[1-9]|1[0-2])",
    re.I,
)
_MONTH_NUMBERS = {
    month[:end].lower(): str(number) for number, month in enumerate(MONTHS, 1) for end in range(3, 10)
}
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


def date_readings(cell: Cell) -> dict[str, date]:
    """The dates that a cell could be, under "day first", "month first" or, when it is plain, "any"."""
    if isinstance(cell, date):
        return {"any": cell}
    text = _WEEKDAY.sub("", _TIME.sub("", bare(as_text(cell))[:100]))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    parts = [part for part in re.split(r"[-/., ]+", text) if part]
    if len(parts) != 3:
        return {}
    if named := [part for part in parts if part.lower() in _MONTH_NUMBERS]:
        rest = sorted((part for part in parts if part not in named), key=len)
        orders = {"any": (rest[1], _MONTH_NUMBERS[named[0].lower()], rest[0])} if len(named) == 1 else {}
    elif len(parts[0]) == 4:
        orders = {"any": (parts[0], parts[1], parts[2])}
    else:
        orders = {"day first": (parts[2], parts[1], parts[0]), "month first": (parts[2], parts[0], parts[1])}
    found = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError, OverflowError):
            if len(year) == 4:
                found[order] = date(int(year), int(month), int(day))
    return found


def read_date(cell: Cell, order: str = "") -> date:
    found = date_readings(cell)
    dates = [found[order]] if order in found else list(dict.fromkeys(found.values()))
    if len(dates) == 1:
        return dates[0]
    doubt = f"could be {dates[0]} or {dates[1]}" if dates else "is not a date"
    raise BadCell(f"is {shown(cell)}, which {doubt}. Write it as year-month-day, such as 2001-11-25.")


def is_figure(cell: Cell) -> bool:
    is_written = isinstance(cell, str) and bool(readings(cell) or date_readings(cell))
    return is_written or isinstance(cell, float | date)


def holds_words(cell: Cell) -> bool:
    return label(cell)[:1].isalpha() or bool(date_readings(cell))


# --- Headings that say that their figures are in thousands, or in another multiple.

_WORDS = {
    "hundred": 100,
    **dict.fromkeys(("thousand", "thous", "thou", "duisend", "millier", "tausend"), 1000),
    "million": 10**6,
}
_THINGS = r"(?:breeding\W?)?(?:pairs|nests|birds|adults|moulters|individuals|penguins|tonnes|tons|t)\b"
_THOUSAND = r"1[,. ]?000"
# "Thousand Islands" and "Plot 1000" are names: a bare word or number counts only where a unit would stand.
_UNIT = re.compile(
    rf"""(?<![^\W\d])(?:in\s)?(?:(?P<times>ten|hundred)s?\s(?:of\s)?)?(?P<word>{"|".join(_WORDS)})[se]?\b
        (?:\sof\b|\.|(?=\s*(?:$|[,;:]|[^()\[\]]*[)\]]|{_THINGS})))
    | (?:(?<![^\W\d])x|(?<=s)x|[×*/]|\btimes)\s?(?P<number>10*(?:[,.\s]000)+|10+)(?![\d^³⁶²*])s?
    | (?:(?<![^\W\d])x|[×*/])?\s?(?<!\d)(?:10\s?(?:\^|\*\*)\s?|10(?=[²³⁶])|1e\+?0?)(?P<power>[1-6²³⁶])(?!\w)
    | (?<![\w,.])(?:in\s)?(?P<plural>100|{_THOUSAND}|['’]?000)['’]?s\b(?:\sof\b)?
    | (?<![\w,.])(?:['’]000\b|in\s{_THOUSAND}\b)(?![,.\s]\d)
    | (?<![\w,.])(?:{_THOUSAND}|000|k)(?=\s{_THINGS})
    | (?<=[(\[])(?:{_THOUSAND}|000|(?-i:k))(?=[)\]])
    | (?:(?<=pairs\s)|(?<=nests\s)|(?<=count\s))(?:k|\(k\)|{_THOUSAND})$
    | \bk(?=t\b|pairs\b)""",
    re.I | re.X,
)
_JOINS = re.compile(r"_|(?<=[a-z]{3})(?=[A-Z][a-z])|(?<=[^\W\d])\.+(?=\w)|\.\.+")
_GAPS = re.compile(r"[(\[][\s,;_]*[)\]]|(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]])")
_BRACKETS = str.maketrans("（）［］", "()[]")
MAY_NAME_A_UNIT = re.compile(
    r"[(\[][^)\]]*(\b\d*[km]\b|00|\^|%|/|\b(per|ln|mil+|tsd|index|density)\b)|(?<![^\W_])log\d*(?![^\W_])",
    re.I,
)
"""For a heading in which `split_unit` finds nothing."""


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, int]:
    """The heading without its multiple, and that multiple; 1 if it names none.

    >>> split_unit("North Rock (thousands of pairs)"), split_unit("Thousand Islands")
    (('North Rock (pairs)', 1000), ('Thousand Islands', 1))
    """
    # R writes dots for spaces and brackets, and databases write capitals.
    spaced = _JOINS.sub(" ", heading[:500].translate(_BRACKETS))
    if not (found := _UNIT.search(spaced)):
        return heading, 1
    factor = 1000
    if found["word"]:
        factor = _WORDS[found["word"].casefold()] if found["word"].isascii() else 1000
        factor *= {"": 1, "ten": 10}.get((found["times"] or "").lower(), 100)
    elif found["power"]:
        factor = 10 ** int(found["power"].translate(str.maketrans("²³⁶", "236")))
    elif found["number"]:
        factor = 10 ** min(found["number"].count("0"), 12)
    elif found["plural"] == "100":
        factor = 100
    return without_gaps(f"{spaced[: found.start()]} {spaced[found.end() :]}"), factor


def without_gaps(heading: str) -> str:
    """Tidied after a word was taken out of it: no empty brackets, and no mark left hanging."""
    heading = _GAPS.sub("", heading.translate(_BRACKETS))
    return " ".join(heading.split()).strip(" _-–,:.")
