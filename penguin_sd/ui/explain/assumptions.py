"""Every assumption, with its source and its basis."""

from collections import Counter
from collections.abc import Iterable
from html import escape

import streamlit as st

from penguin_sd.equations.assumptions import OURS, READINGS, STRUCTURE
from penguin_sd.model.declaration import Basis, Parameter
from penguin_sd.model.parameters import PARAMETERS, SECTIONS
from penguin_sd.model.scenario import Scenario

_FIXED = {
    "How the model is built": ("These are structure, so they have no slider.", "structure", STRUCTURE),
    "Where the thesis is unclear": ("We had to choose a reading.", "our reading", READINGS),
    "What we added": ("Stand-ins and equations that are not the thesis's.", str(Basis.ASSUMED), OURS),
}
_EVERYTHING = "Everything"
_PAPERS = (
    "**The thesis** is Cecchini (2012), MSc thesis, University of Cape Town. Robinson (2012) and Robinson and "
    "Butterworth (2010) are MARAM working papers. Sherley et al. (2024) is in Ostrich 95: 181–187."
)
# Three columns on a laptop; on a phone each assumption is a short paragraph.
_STYLE = """<style>
.assumptions h3 {font-size: 1.15rem; margin: 1.2rem 0 0; padding: 0}
.assumptions p {margin: 0 0 .4rem}
.assumptions dl {margin: 0; padding: 0}
.assumptions dl > div {display: grid; grid-template-columns: 3fr 5fr 3fr; gap: 0 1rem; padding: .4rem 0;
  border-top: 1px solid rgba(133, 139, 147, .35); overflow-wrap: anywhere}
.assumptions dt {font-weight: 600}
.assumptions dd {margin: 0}
.assumptions small {display: block; font-size: .875rem; opacity: .8}
@media (max-width: 640px) {.assumptions dl > div {grid-template-columns: 1fr}}
</style>"""


def assumptions_view(scenario: Scenario) -> None:
    count = Counter(parameter.basis for parameter in PARAMETERS.values())
    st.container(key="answer").markdown(
        f"Of the values in the model, **{count[Basis.MEASURED]} were measured, {count[Basis.EXPERT]} are expert "
        f"opinion and {count[Basis.ASSUMED]} are our own assumptions**. The rest are your choices."
    )
    groups = [
        (
            title,
            summary,
            [(basis, _row(each.subject, each.statement, "", basis, each.source)) for each in members],
        )
        for title, (summary, basis, members) in _FIXED.items()
    ] + [
        (
            section.label,
            section.summary,
            [(each.basis, _value_row(each, scenario)) for each in section.parameters],
        )
        for section in SECTIONS.values()
    ]
    bases = dict.fromkeys([_EVERYTHING, *map(str, Basis), *(basis for _, basis, _ in _FIXED.values())])
    chosen = st.pills(
        "Show", list(bases), default=_EVERYTHING, required=True, format_func=str.capitalize, key="basis"
    )
    shown = (
        _group(title, summary, (row for basis, row in rows if chosen in (_EVERYTHING, basis)))
        for title, summary, rows in groups
    )
    st.html(f'{_STYLE}<div class="assumptions">{"".join(shown)}</div>')
    st.caption(_PAPERS)


def _value_row(parameter: Parameter, scenario: Scenario) -> str:
    value, notes = scenario[parameter.key], [parameter.help]
    if parameter.key in scenario.changes and parameter.basis is not Basis.SETTING:
        notes.append(f"Changed in this scenario: the source is for {parameter.show(parameter.default)}.")
    for known, verb in ((parameter.observed, "Observed"), (parameter.tested, "Tested")):
        if known:
            notes.append(f"{verb}: {parameter.show(known.low)} to {parameter.show(known.high)}.")
    return _row(parameter.label, parameter.show(value), " ".join(notes), parameter.basis, parameter.source)


def _row(subject: str, statement: str, note: str, basis: str, source: str) -> str:
    return (
        f"<div><dt>{escape(subject)}</dt><dd>{escape(statement)}<small>{escape(note)}</small></dd>"
        f"<dd><em>{escape(basis.capitalize())}</em><small>{escape(source)}</small></dd></div>"
    )


def _group(title: str, summary: str, rows: Iterable[str]) -> str:
    listed = "".join(rows)
    return listed and f"<h3>{escape(title)}</h3><p>{escape(summary)}</p><dl>{listed}</dl>"
