"""A comparison on the page: its opening sentence, and its tables."""

import streamlit as st

from penguin_sd.analysis.comparison.compare import Comparison
from penguin_sd.analysis.comparison.findings import gain_sentence
from penguin_sd.analysis.comparison.names import distinct, quoted
from penguin_sd.analysis.comparison.notes import levers_and_more_differ
from penguin_sd.files.reports.comparison_tables import all_tables
from penguin_sd.files.reports.leaders import leaders, ranked_together
from penguin_sd.model.evidence import action_basis, draws_its_worth
from penguin_sd.model.parameters import ACTIONS, PARAMETERS
from penguin_sd.ui.text import plain, show_table
from penguin_sd.ui.widgets.sentences import course, final_range
from penguin_sd.words import listed

LUCK_ALONE = (
    "This counts luck alone: Decide adds the doubt in the experts' values, and may find it too close to call."
)

_RATIO_YEARS = 4


def _name(name: str) -> str:
    return plain(quoted(name))


def comparison_sentence(comparison: Comparison, measure: str) -> str:
    """The page's opening answer, for the first colony that has scenarios to set against each other."""
    others = next(filter(None, comparison.groups.values()), None)
    if not others:
        results = comparison.results[0]
        more = "another scenario" if len(comparison.groups) == 1 else "a plan for one of these colonies"
        name, colony = comparison.short_names[0], plain(comparison.members[0].colony)
        return (
            f"With {_name(name)}, {'the colony' if comparison.members[0].colony in name else colony} "
            f"{course(results, measure)}. "
            f"{final_range(results, measure)} Keep or add {more} to set beside it."
        )
    rivals = ranked_together(comparison, others, measure)
    best, *close = leaders(comparison, rivals, measure)
    sentence = gain_sentence(comparison, best, measure, _name, lambda figure: f"**{figure}**")
    which = f" that reach {comparison.gain(best, measure).year}" if len(rivals) < len(others) else ""
    names = [_name(comparison.short_names[index]) for index in (best, *close)]
    if close:
        sentence = (
            f"Of the {len(rivals)} alternatives{which}, {listed(names)} are too close to call. {sentence}"
        )
    elif len(rivals) > 1:
        rest = sentence.removeprefix(names[0])
        sentence = f"Of the {len(rivals)} alternatives{which}, {names[0]} does best. It{rest}"
    if len(rivals) > 1 and not close and not draws_its_worth(comparison.scenarios[best]):
        sentence += f" {LUCK_ALONE}"
    if len(comparison.groups) > 1:
        sentence = f"**{plain(comparison.members[best].colony)}:** {sentence}"
    if levers_and_more_differ(
        comparison.scenarios[best], comparison.members[comparison.reference_of(best)].scenario
    ):
        sentence += " That is not the levers' doing alone: see “What differs”, below."
    return sentence


def basis_note(comparison: Comparison) -> str:
    """What the actions that are taken rest on, in a line; empty if none is."""
    footings: dict[str, dict[str, None]] = {}
    for scenario in comparison.scenarios:
        for action in filter(scenario.changes.__contains__, ACTIONS):
            footings.setdefault(PARAMETERS[action].label, {})[action_basis(scenario, action).footing] = None
    return " ".join(f"**{label}:** {', or '.join(found)}." for label, found in footings.items())


def tables(comparison: Comparison, measure: str) -> None:
    for table in all_tables(comparison, measure, _RATIO_YEARS if len(comparison.paired) <= 2 else 1):
        st.subheader(plain(table.title), anchor=False)
        if table.note:
            st.caption(table.note)
        header = distinct([plain(heading) for heading in table.header])
        rows = [
            dict(zip(header, (plain(cell, 300) for cell in row), strict=True)) for row in table.in_words()
        ]
        show_table(rows, table.title)
