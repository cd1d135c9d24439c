"""A comparison as one printable HTML page, with no script and nothing to fetch."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.files.excel.writer import GENERAL
from penguin_sd.files.provenance import MODEL_SOURCE, SAME_NUMBERS, cautions
from penguin_sd.files.reports import comparison_tables
from penguin_sd.files.reports.brief_chart import futures_figure, gains_figure
from penguin_sd.files.reports.report_table import ReportTable, printable
from penguin_sd.model.scenario import Scenario
from penguin_sd.palette import PALETTE
from penguin_sd.version import __version__

_ONLY_THIS_FILE = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light dark; --ink: #1b2730; --faint: #56616a; --rule: #d9dee2; --paper: #fff; }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e8ecef; --faint: #a9b3bb; --rule: #39434b; --paper: #14191d; }
}
body { font: 16px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7em; line-height: 1.2; margin: 0; }
h2 { font-size: 1.15em; margin: 1.4em 0 .3em; break-after: avoid; }
p, ul, ol { margin: .4em 0; }
ul, ol { padding-left: 1.4em; }
li { margin: .25em 0; }
.note, figcaption { color: var(--faint); font-size: .85em; }
.care { border-left: 4px solid #e69f00; padding-left: .7em; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .85em; }
th, td { padding: .3em .5em; border-bottom: 1px solid var(--rule); text-align: left; overflow-wrap: normal; }
thead th { border-bottom: 2px solid var(--ink); vertical-align: bottom; }
.words { overflow-wrap: anywhere; min-width: 5.5em; }
tbody th { font-weight: normal; overflow-wrap: anywhere; min-width: 9em; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
figure { margin: .8em 0; overflow-x: auto; }
figure > svg { display: block; width: 100%; min-width: 21rem; font-size: 12px; }
svg text { fill: currentColor; }
.grid { stroke: var(--rule); }
.zero { stroke: var(--faint); }
.legend { display: flex; flex-wrap: wrap; gap: 0 1.2em; list-style: none; padding: 0; font-size: .85em; }
.legend svg { width: 36px; height: 8px; margin-right: .4em; }
figure, .scroll, tr, li { break-inside: avoid; }
@media screen and (max-width: 30rem) { figure > svg { font-size: 17px; overflow: visible; } }
@page { margin: 16mm; }
@media print { body { font-size: 10pt; max-width: none; margin: 0; padding: 0; }
  .scroll, figure { overflow: visible; } }
"""


def comparison_brief(comparison: Comparison, colours: Sequence[str] = PALETTE) -> str:
    """The answer, a chart and the caveats first; then the tables. `colours` has one for each scenario."""
    title = _safe(comparison_tables.title(comparison))
    body = [
        f"<h1>{title}</h1>",
        f'<p class="note">Made with Penguin SD {__version__} on {date.today().isoformat()}.</p>',
        _list(comparison.findings, "ol" if len(comparison.scenarios) > 1 else "ul"),
        *(f'<p class="care">{_safe(note)}</p>' for note in comparison_tables.warnings(comparison)),
        futures_figure(comparison, colours),
        _section("Before you rely on this", _list(comparison.caveats)),
        _table_section(comparison_tables.outcomes(comparison)),
    ]
    if len(comparison.scenarios) > 1:
        body.append(
            _table_section(comparison_tables.gains(comparison, ["adults"]), gains_figure(comparison, colours))
        )
    body.append(_table_section(comparison_tables.risk(comparison)))
    if len(comparison.scenarios) > 1:
        body.append(_table_section(comparison_tables.changes(comparison)))
    if (shared := comparison_tables.shared_changes(comparison)).rows:
        body.append(_table_section(shared))
    food_sources = dict.fromkeys(scenario.food.source for scenario in comparison.scenarios)
    sources = [
        f"Model: {MODEL_SOURCE}",
        *(f"Fish data. {source}." for source in food_sources),
        SAME_NUMBERS,
    ]
    body += [
        _section("The scenarios", _list(map(_description, comparison.names, comparison.scenarios), "ol")),
        _section("Sources", _list(sources)),
    ]
    return "\n".join([
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_ONLY_THIS_FILE}">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body><main>",
        *body,
        "</main></body></html>\n",
    ])  # fmt: skip


def _safe(text: str) -> str:
    return escape(printable(text))


def _list(items: Iterable[str], tag: str = "ul") -> str:
    return f"<{tag}>{''.join(f'<li>{_safe(item)}</li>' for item in items)}</{tag}>"


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{_safe(heading)}</h2>{content}</section>"


def _description(name: str, scenario: Scenario) -> str:
    futures = f"Futures: {scenario['run.runs']:,}, from seed {scenario['run.seed']}."
    return " ".join([f"{name}.", scenario.description, futures, *cautions(scenario)])


def _table_section(report: ReportTable, figure: str = "") -> str:
    kinds = ["words" if column.format == GENERAL else "number" for column in report.columns]
    header = "".join(
        f'<th scope="col" class="{kind}">{_safe(name)}</th>'
        for kind, name in zip(kinds, report.header, strict=True)
    )
    rows = "".join(
        f'<tr><th scope="row">{_safe(name)}</th>'
        + "".join(
            f'<td class="{kind}">{_safe(cell)}</td>' for kind, cell in zip(kinds[1:], cells, strict=True)
        )
        + "</tr>"
        for name, *cells in report.in_words()
    )
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>"
    table = f'<div class="scroll" tabindex="0">{table}</div>'
    return _section(report.title, f'{figure}{table if rows else ""}<p class="note">{_safe(report.note)}</p>')
