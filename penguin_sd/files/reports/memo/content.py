"""What a memo says. All of it is plain text, which the writers escape."""

import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from penguin_sd.errors import InputError
from penguin_sd.files.reports.report_table import ReportTable, printable
from penguin_sd.version import __version__
from penguin_sd.words import MONTHS

LETTERS = string.ascii_uppercase
"""The marks of a chart's curves. Numbers would be confused with those in scenarios' names."""
MOST_LETTERS = {"question": 160, "author": 100}
"""What still leaves the memo on one page."""
SOURCE_NOTE = (
    f"Made with Penguin SD {__version__}, which builds on the model of a 2012 thesis (Cecchini, University of Cape "
    "Town). A future is one run of that model, with its own luck."
)


@dataclass(frozen=True)
class Heading:
    """What the user may write. With no question, the memo asks its own."""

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

    def asking(self, question: str) -> "Heading":
        """With this question, unless the user has written one."""
        return Heading(self.question or question, self.author)


@dataclass(frozen=True)
class Detailed:
    """A cell of the table of actions, with a fainter line under its text."""

    text: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True)
class Curve:
    name: str
    years: Sequence[int]
    middle: Sequence[float]
    colour: str
    bands: Sequence[tuple[Sequence[float], Sequence[float]]] = ()
    """Each one's low and high edge. The middle half comes first; a wider one may run off the top of the chart."""
    note: str = ""
    """A figure after the name in the legend, such as "+12%"."""


@dataclass(frozen=True)
class Chart:
    """Numbers of birds or pairs from zero up, by calendar year. It holds up to eight curves."""

    title: str
    curves: Sequence[Curve]
    caption: str
    counts: Mapping[int, float] = field(default_factory=dict)
    """Past counts by year, drawn as dots."""
    level: float | None = None
    """A number that the reader wants to stay above, drawn as a rule."""


@dataclass(frozen=True)
class Notes:
    """A titled list in the appendix."""

    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Memo:
    """The first page holds all but the appendix. Its type shrinks to fit about 3,500 characters and 8 rows."""

    heading: Heading
    subject: str
    """Where and when, such as "Dyer Island, 2023 to 2043"."""
    answer: Sequence[str]
    """The first is the headline, and each other a point under it."""
    chart: Chart
    actions: ReportTable
    """Its cells are text or `Detailed`. A column's `width` is its percentage of the page's width."""
    rivals: Sequence[str]
    """Whether the answer holds on closure's rival bases."""
    caveat: Sequence[str]
    appendix: Sequence[ReportTable | Notes] = ()

    @property
    def facts(self) -> dict[str, str]:
        """The line under the question."""
        today = date.today()
        facts = {"From": self.heading.author, "Date": f"{today.day} {MONTHS[today.month - 1]} {today.year}"}
        return {label: text for label, text in (facts | {"About": self.subject}).items() if text}

    @property
    def closing(self) -> dict[str, str]:
        """The last two paragraphs, by their headings."""
        parts = {"Does the answer hold?": self.rivals, "The main caveat": self.caveat}
        return {title: " ".join(sentences) for title, sentences in parts.items() if sentences}

    @property
    def column_shares(self) -> list[float]:
        """Each column of the actions, as a share of the page's width."""
        widths = [column.width or 100 / len(self.actions.columns) for column in self.actions.columns]
        return [width / sum(widths) for width in widths]
