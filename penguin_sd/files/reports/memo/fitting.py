"""The size of type at which a memo's first page fits both A4 and Letter, whatever the reader's fonts."""

import math
from unicodedata import east_asian_width

from penguin_sd.files.reports.memo.content import Detailed, Memo

_SIZES = (10.5, 10, 9.5, 9, 8.5, 8, 7.5, 7)
# In points: A4's width and Letter's height within the margins, and the room that the plot should keep.
_WIDTH, _HEIGHT, _PLOT = 510, 700, 95
_LINE = 1.35
_SHORT_QUESTION = 70
_OTHER_EM = 18
"""The padding and the gaps of style.css, and the lines that are the same in every memo."""
_LETTER_EM = 0.52
"""In DejaVu Sans, the widest of the usual fonts, with what is lost at the ends of lines."""


def type_size(memo: Memo) -> float:
    """In points. The plot takes up what this estimate leaves over."""
    return next((size for size in _SIZES if _height(memo, size) <= _HEIGHT - _PLOT), _SIZES[-1])


def question_scale(memo: Memo) -> float:
    """The question's type over the body's: a long one is set smaller."""
    return 1.5 if len(memo.heading.question) <= _SHORT_QUESTION else 1.25


def _height(memo: Memo, size: float) -> float:
    def block(text: str, scale: float = 1, share: float = 1) -> float:
        letters = sum(2 if east_asian_width(each) in "WF" else 1.35 if each.isupper() else 1 for each in text)
        return math.ceil(letters * _LETTER_EM * scale * size / (_WIDTH * share)) * scale * size * _LINE

    def cell(content: object, share: float) -> float:
        text, detail = (content.text, content.detail) if isinstance(content, Detailed) else (str(content), "")
        return block(text, 0.9, share * 0.88) + block(detail, 0.77, share * 0.92) + size / 2

    headline, *rest = memo.answer
    legend = "".join(f"{curve.name} {curve.note}{' ' * 18}" for curve in memo.chart.curves)
    rows = [memo.actions.header, *memo.actions.rows]
    return (
        _OTHER_EM * size
        + block(memo.heading.question, question_scale(memo), 0.88) * 1.2 / _LINE
        + block(f"{memo.heading.author}{memo.subject}{' ' * 45}", 0.9)
        + block(headline, 1.12, 0.85)
        + sum(block(point, share=0.93) for point in rest)
        + sum(block(text, 0.85) for text in (legend, memo.chart.caption, memo.actions.note))
        + block(memo.actions.title, share=0.88)
        + sum(max(map(cell, row, memo.column_shares)) for row in rows)
        + sum(block(f"{title} {text}") for title, text in memo.closing.items())
    )
