"""What a report is made of: sentences, tables and descriptions of charts.

Any layer can build one. All of its text is plain, and so may be a user's: the renderers escape it. They are
`ui.report` for the page, `cli.console` for the terminal, `files.memo` and `files.excel.report`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from penguin_sd.errors import InputError
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.version import __version__
from penguin_sd.words import MONTHS, estimate, percent, percent_of_futures, printable, signed_share, whole

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


# --- Sentences.


class Phrase(NamedTuple):
    text: str
    is_stressed: bool = False


class Sentence(str):
    """Plain text that remembers which of its phrases a page sets in bold. Any other `str` has none."""

    phrases: tuple[Phrase, ...]


def _of_phrases(*phrases: Phrase) -> Sentence:
    joined = Sentence("".join(phrase.text for phrase in phrases))
    joined.phrases = tuple(phrase for phrase in phrases if phrase.text)
    return joined


def stress(text: str) -> Sentence:
    """The words that the eye should find first."""
    return _of_phrases(Phrase(str(text), is_stressed=True))


def sentence(*parts: str) -> Sentence:
    """The parts end to end. An f-string would forget what is stressed in them."""
    each = (part.phrases if isinstance(part, Sentence) else [Phrase(part)] for part in parts)
    return _of_phrases(*chain.from_iterable(each))


def paragraph(*sentences: str) -> Sentence:
    """Those that are not empty, with spaces between them."""
    return sentence(*[part for each in sentences if each for part in (" ", each)][1:])


CAVEATS_TITLE = "Before you rely on this"


@dataclass(frozen=True)
class Notes:
    """A titled list, such as caveats. One with no items is left out."""

    title: str
    items: Sequence[str]


class Figure(NamedTuple):
    """A large figure between a label and a note."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Figures:
    """A row of figures."""

    figures: Sequence[Figure]


# --- Numbers. A table holds them unrounded, and only their format rounds them.


class Format(str):
    """One of Excel's number formats, with the way to put such a number in words everywhere else."""

    in_words: Callable[[Any], str]

    def __new__(cls, excel: str, in_words: Callable[[Any], str] = printable) -> Format:
        made = super().__new__(cls, excel)
        made.in_words = in_words
        return made

    @property
    def is_share(self) -> bool:
        """Whether 0.12 reads as 12%."""
        return self.endswith("%")


GENERAL, TEXT, YEAR = Format("General"), Format("@"), Format("0")
WHOLE = Format("#,##0", estimate)
"""An estimate, which has two significant figures in words."""
EXACT = Format("#,##0;-#,##0", whole)
"""A number that was counted, or that the user gave."""
DECIMAL = Format("#,##0.00", "{:,.2f}".format)
PERCENT = Format("0.0%", lambda share: percent(share, 1))
GAIN = Format("+0.0%;-0.0%;0%", signed_share)
CHANCE = Format('[>0.99]">99%";[<0.01]"<1%";0%', percent_of_futures)
"""A share of futures. A finite sample never shows that something is certain, or impossible."""
RATIO = Format("0.000", lambda ratio: f"{ratio:.3f}" if ratio < 1000 else whole(ratio))
GROWTH_RATIO = Format("0.0000", "{:.4f}".format)


def joined(each: Format, by: str = "to") -> Format:
    """For a pair of numbers, such as "120 to 340" or "12% ± 3%". A workbook needs a column for each instead."""
    return Format(TEXT, lambda pair: f" {by} ".join(map(each.in_words, pair)))


# --- Tables.


@dataclass(frozen=True)
class Column:
    header: str
    """With its unit, as in "Catch moved (tonnes)"."""
    format: str = GENERAL
    width: float | None = None
    """In letters, or on a memo's first page a percentage of its width. By default it fits the content."""
    editable: bool = False
    only_in_workbook: bool = False


SCENARIO_COLUMN = Column("Scenario")
"""A table that opens with it is turned on its side in the terminal, to have a column for each scenario."""


@dataclass(frozen=True)
class Formatted:
    """A cell whose format is not its column's."""

    value: Any
    format: str


class Detailed(str):
    """A cell with a fainter line under its text. As a plain `str` it has that detail in brackets."""

    text: str
    detail: str

    def __new__(cls, text: str, detail: str = "") -> Detailed:
        made = super().__new__(cls, f"{text} ({detail})" if detail else text)
        made.text, made.detail = text, detail
        return made


def in_words(value: Any, shown_as: str) -> str:
    """A cell as the page, the terminal and the memo show it."""
    if isinstance(value, Formatted):
        return in_words(value.value, value.format)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, Detailed):
        return value
    is_number = isinstance(shown_as, Format) and not isinstance(value, str)
    return shown_as.in_words(value) if is_number else printable(value)  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Table:
    """A titled table of values. One with no rows is left out, except from a workbook."""

    title: str
    note: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    is_narrowed: bool = False
    """Whether the terminal folds its cells and prints a few columns at a time, as long text needs."""

    @classmethod
    def of(
        cls, title: str, note: str, rows: Iterable[Mapping[Column, Any]], is_narrowed: bool = False
    ) -> Table:
        """From rows that give each value beside its column. The first row's columns are the table's."""
        rows = list(rows)
        columns = list(rows[0]) if rows else []
        cells = [tuple(row[column] for column in columns) for row in rows]
        return cls(title, note, columns, cells, is_narrowed)

    @property
    def header(self) -> list[str]:
        """The headings of `in_words`."""
        return [column.header for column in self.shown_columns]

    @property
    def shown_columns(self) -> list[Column]:
        return [column for column in self.columns if not column.only_in_workbook]

    def in_words(self) -> list[list[str]]:
        cells = (zip(self.columns, row, strict=True) for row in self.rows)
        return [[in_words(value, of.format) for of, value in row if not of.only_in_workbook] for row in cells]

    def values(self, header: str) -> list[Any]:
        """The unrounded values under a heading."""
        place = [column.header for column in self.columns].index(header)
        return [row[place] for row in self.rows]

    def without_first_column(self) -> Table:
        return replace(self, columns=self.columns[1:], rows=[row[1:] for row in self.rows])


# --- Charts.

DASHES = ("solid", "longdash", "dashdot", "dot")
MARKERS = ("circle", "square", "diamond", "triangle-up", "cross", "x", "star", "triangle-down")
HEIGHT = 380


@dataclass(frozen=True)
class Curve:
    """The median future as a line, in a band that holds 9 in 10 futures.

    Attributes:
        spread: The "median" in each year. With "p05" and "p95" it has a band, and with "p25" and "p75" too it can
            show its middle half.
        dash: "dash" or one of `DASHES`. By default only a grey line is dashed on a page, and each has its own
            pattern in print.
        marker: One of `MARKERS`, to tell it from its neighbours on a page without colour.
        shaded: Whether its band is drawn. A tooltip may still tell it.
        note: A figure after its name in the legend, such as "+12%".
    """

    name: str
    years: ArrayLike
    spread: Mapping[str, ArrayLike]
    colour: str
    dash: str = ""
    marker: str | None = None
    shaded: bool = True
    note: str = ""

    @classmethod
    def line(cls, name: str, years: ArrayLike, values: ArrayLike, colour: str, dash: str = "") -> Curve:
        """One with no band."""
        return cls(name, years, {"median": values}, colour, dash, shaded=False)

    @property
    def label(self) -> str:
        return f"{self.name} {self.note}" if self.note else self.name

    @property
    def dash_on_a_page(self) -> str:
        return self.dash or ("dash" if self.colour == NEUTRAL else "solid")

    def bands(self, middle_half: bool) -> list[tuple[ArrayLike, ArrayLike]]:
        """The low and high edge of each band that is drawn, the widest first."""
        edges = [("p05", "p95"), *[("p25", "p75")] * middle_half] if self.shaded else []
        return [(self.spread[low], self.spread[high]) for low, high in edges if low in self.spread]


@dataclass(frozen=True)
class Points:
    """Observed counts, drawn as dots. One that is not a number is left out."""

    name: str
    years: ArrayLike
    values: ArrayLike
    colour: str = ""
    words: Sequence[str] = ()
    """What each dot's tooltip says in place of its value. Every value must then be a number."""

    def counted(self) -> list[tuple[float, float]]:
        pairs = zip(numbers(self.years), numbers(self.values), strict=True)
        return [(year, value) for year, value in pairs if math.isfinite(value)]


@dataclass(frozen=True)
class Lane:
    """A row of dots under a live chart. Each event is a year and what its tooltip says."""

    name: str
    events: Sequence[tuple[float, str]]
    colour: str = NEUTRAL
    radius: int = 4


class Level(NamedTuple):
    """A value that the reader holds the others against, drawn as a rule."""

    value: float
    words: str
    colour: str = NEUTRAL
    dash: str = "dot"


@dataclass(frozen=True)
class Chart:
    """Curves by calendar year.

    Attributes:
        title: What the axis counts.
        curves: Later ones lie on top.
        marks: A year and a word for each upright line, such as `(2000.4, "Spill")`.
        middle_half: Whether a band is darker over the middle half of the futures.
        format: That of the values. A share is given as 0.125.
        from_zero: Whether the axis must include zero. That of a ratio need not.
        top: Where the axis ends, if it must: for a chance, or for charts on one scale.
        ceiling: A band may run off the top above this, so that a very wide one does not flatten the lines.
        reach: Values that a live chart's axis must include. Give the most that the sliders can bring about, so
            that a drag does not leave the chart.
        heading: What stands over it in a memo or a workbook. By default the title.
        caption: How to read it.
        alt: What a screen reader says. By default the title.
        height: In pixels on a page, with the title and legend. `phone_height` is for a narrow screen.
    """

    title: str
    curves: Sequence[Curve]
    points: Sequence[Points] = ()
    marks: Sequence[tuple[float, str]] = ()
    lanes: Sequence[Lane] = ()
    level: Level | None = None
    middle_half: bool = False
    format: Format = WHOLE
    from_zero: bool = True
    top: float | None = None
    ceiling: float | None = None
    reach: Sequence[float] = ()
    heading: str = ""
    caption: str = ""
    alt: str = ""
    legend: bool = True
    height: int = HEIGHT
    phone_height: int = 200

    def level_as_curve(self) -> list[Curve]:
        """The level from the first year to the last, for a renderer that draws nothing but curves."""
        if not self.level:
            return []
        years = sorted({year for curve in self.curves for year in numbers(curve.years)})
        value, words, colour, dash = self.level
        return [Curve.line(words, years, [value] * len(years), colour, dash)]

    def runs_over(self, top: float | None) -> bool:
        """Whether a band passes this end of the axis."""
        highs = (high for curve in self.curves for _, high in curve.bands(middle_half=False))
        return top is not None and any(max(numbers(high)) > top for high in highs)


class Series(NamedTuple):
    """A value for each category of some `Bars`."""

    name: str
    values: Sequence[float]
    colour: str = PALETTE[0]


@dataclass(frozen=True)
class Bars:
    """Named things side by side, with a bar from zero for each series. The other attributes are a `Chart`'s."""

    title: str
    categories: Sequence[str]
    series: Sequence[Series]
    format: Format = WHOLE
    top: float | None = None
    heading: str = ""


def numbers(values: ArrayLike) -> list[Any]:
    """An array, a range or any other sequence as a list of Python's own numbers."""
    given: Any = values
    return list(given.tolist() if hasattr(given, "tolist") else given)


def ticks(top: float) -> list[float]:
    """Round numbers from zero to just past `top`."""
    top = max(top, 4)
    power = 10.0 ** math.floor(math.log10(top / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 6 >= top)
    return [step * count for count in range(math.ceil(top / step) + 1)]


Block = str | Notes | Figures | Table | Chart | Bars
"""A report is a sequence of these, in the order of reading. A `str` is a paragraph.

Only a page draws `Figures`, only a workbook draws `Bars`, and the terminal draws no chart.
"""


# --- A report laid out as a workbook's sheets, or as a one-page memo.


@dataclass(frozen=True)
class Tab:
    """A workbook's sheet.

    Attributes:
        name: On the tab, which holds few letters: keep users' text to the heading.
        blocks: From the top down. If the first is a table, its title and note head the sheet.
        heading: The sheet's own, with `notes` in small print under it.
        is_data: Whether its tables are long, and so have filters.
    """

    name: str
    blocks: Sequence[Block]
    heading: str = ""
    notes: Sequence[str] = ()
    is_data: bool = False


MOST_LETTERS = {"question": 160, "author": 100}
"""What still leaves the memo on one page."""
SOURCE_NOTE = (
    f"Made with Penguin SD {__version__}, which builds on the model of a 2012 thesis (Cecchini, University of Cape "
    "Town). A future is one run of that model, with its own luck."
)


@dataclass(frozen=True)
class Heading:
    """What the user may write at the top of a memo. With no question, the memo asks its own."""

    question: str = ""
    author: str = ""

    def __post_init__(self) -> None:
        for part, most in MOST_LETTERS.items():
            text = printable(getattr(self, part))
            if len(text) > most:
                raise InputError(
                    f"The memo's {part} has {len(text):,} characters, but may have {most} at most."
                )
            object.__setattr__(self, part, text)

    def asking(self, question: str) -> Heading:
        """With this question, unless the user has written one."""
        return Heading(self.question or question, self.author)


@dataclass(frozen=True)
class Memo:
    """The first page holds all but the appendix, in type of 9 points or more. If it is too full, its chart moves on."""

    heading: Heading
    subject: str
    """Where and when, such as "Dyer Island, 2023 to 2043"."""
    answer: Sequence[str]
    """The first is the headline, and each other a point under it."""
    chart: Chart
    """Of birds or pairs, with up to eight curves."""
    actions: Table
    """Its cells are text or `Detailed`."""
    rivals: Sequence[str]
    """Whether the answer holds on closure's rival bases."""
    caveat: Sequence[str]
    appendix: Sequence[Table | Notes] = ()
    order: Sequence[str] = ()
    """The court order, and what its review can show."""

    @property
    def facts(self) -> dict[str, str]:
        """The line under the question."""
        today = date.today()
        facts = {"From": self.heading.author, "Date": f"{today.day} {MONTHS[today.month - 1]} {today.year}"}
        return {label: text for label, text in (facts | {"About": self.subject}).items() if text}

    @property
    def closing(self) -> dict[str, str]:
        """The last paragraphs, by their headings."""
        parts = {
            "The court order": self.order,
            "Does the answer hold?": self.rivals,
            "The main caveat": self.caveat,
        }
        return {title: " ".join(sentences) for title, sentences in parts.items() if sentences}

    @property
    def column_shares(self) -> list[float]:
        """Each column of the actions, as a share of the page's width."""
        widths = [column.width or 100 / len(self.actions.columns) for column in self.actions.columns]
        return [width / sum(widths) for width in widths]
