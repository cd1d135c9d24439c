"""A memo as one HTML file, with no script and nothing to fetch. Its first page prints on A4 and on Letter."""

from collections.abc import Sequence
from importlib.resources import files

from penguin_sd.files.excel.writer import GENERAL
from penguin_sd.files.reports.memo.chart import chart_html
from penguin_sd.files.reports.memo.content import SOURCE_NOTE, Detailed, Memo, Notes
from penguin_sd.files.reports.memo.fitting import question_scale, type_size
from penguin_sd.files.reports.report_table import ReportTable, as_html

_ONLY_THIS_FILE = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_ROWS_KEPT_TOGETHER = 16
_LONGEST_WHOLE_WORD = 15


def memo_html(memo: Memo) -> str:
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    appendix = "".join(map(_appendix_part, memo.appendix))
    return "\n".join([
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_ONLY_THIS_FILE}">',
        f"<title>{as_html(memo.heading.question)}</title><style>{style}</style></head><body><main>",
        f'<article class="page" style="--type: {type_size(memo)}pt">',
        *_first_page(memo),
        "</article>",
        f'<article class="appendix"><h1>Appendix</h1>{appendix}</article>' if appendix else "",
        "</main></body></html>\n",
    ])  # fmt: skip


def _first_page(memo: Memo) -> list[str]:
    facts = "".join(f"<span><b>{label}</b> {as_html(text)}</span>" for label, text in memo.facts.items())
    headline, *rest = memo.answer
    more = " The appendix has the tables and the other caveats." if memo.appendix else ""
    return [
        f'<header><p class="kicker">Memo</p><h1 style="font-size: {question_scale(memo)}em">'
        f"{as_html(memo.heading.question)}</h1>",
        f'<p class="facts">{facts}</p></header>',
        f'<div class="answer"><strong>{as_html(headline)}</strong>{_list(rest)}</div>',
        chart_html(memo.chart),
        _actions(memo),
        *(
            f'<section class="closing"><h2>{title}</h2> <p>{as_html(text)}</p></section>'
            for title, text in memo.closing.items()
        ),
        f'<footer class="note">{SOURCE_NOTE}{more}</footer>',
    ]


def _actions(memo: Memo) -> str:
    def cell(content: object) -> str:
        if isinstance(content, Detailed):
            return f"{as_html(content.text)} <small>{as_html(content.detail)}</small>"
        return as_html(content)

    table = memo.actions
    widths = [f'style="width: {share:.0%}"' for share in memo.column_shares]
    rows = [list(map(cell, row)) for row in table.rows]
    grid = _table(table.header, widths, [""] * len(widths), rows)
    return (
        f'<section><h2>{as_html(table.title)}</h2>{grid}<p class="note">{as_html(table.note)}</p></section>'
    )


def _appendix_part(part: ReportTable | Notes) -> str:
    if isinstance(part, Notes):
        size, content = len(part.items), _list(part.items)
    else:
        kinds = [f'class="{"words" if column.format == GENERAL else "number"}"' for column in part.columns]
        rows = [list(map(_breakable, row)) for row in part.in_words()]
        size = len(rows)
        content = f'<p class="note">{as_html(part.note)}</p>{_table(part.header, kinds, kinds, rows)}'
    kind = "short" if size <= _MOST_ROWS_KEPT_TOGETHER else "long"
    return f'<section class="{kind}"><h2>{as_html(part.title)}</h2>{content}</section>' if size else ""


def _list(items: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{as_html(item)}</li>' for item in items)}</ul>"


def _breakable(text: str) -> str:
    """A table's words stay whole, unless one is so long that it would push the table off the page."""
    is_long = max(map(len, text.split()), default=0) > _LONGEST_WHOLE_WORD
    return f'<span class="long-word">{as_html(text)}</span>' if is_long else as_html(text)


def _table(header: list[str], header_looks: list[str], looks: list[str], rows: list[list[str]]) -> str:
    """`rows` are HTML already, and each of the looks is a column's attributes."""
    head = "".join(
        f'<th scope="col" {look}>{_breakable(name)}</th>'
        for name, look in zip(header, header_looks, strict=True)
    )
    body = "".join(
        f'<tr><th scope="row">{name}</th>'
        + "".join(f"<td {look}>{cell}</td>" for cell, look in zip(cells, looks[1:], strict=True))
        + "</tr>"
        for name, *cells in rows
    )
    return f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
