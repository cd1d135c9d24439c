"""Where each action buys most."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from penguin_sd.analysis.batches import Batches
from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.model.evidence import Footing
from penguin_sd.model.parameters import ACTIONS, PARAMETERS
from penguin_sd.model.results import noun
from penguin_sd.region import sentences
from penguin_sd.region.options import Option, rank_options
from penguin_sd.region.region import Region
from penguin_sd.ui.colonies.plan import results_of
from penguin_sd.ui.jobs.long_job import long_job
from penguin_sd.ui.text import one_line, plain
from penguin_sd.words import estimate, signed_share

_EVERY_ACTION = "All actions"
_SHOWN_AT_FIRST = 8
BASES = {
    Footing.MEASURED: "Measured",
    Footing.BORROWED: "Borrowed",
    Footing.JUDGED: "Judged",
    Footing.ASSUMED: "Assumed",
    Footing.OWN: "Yours",
}


def job_inputs(plan: Region, measure: str) -> tuple[Region, str, int]:
    """All that a trial of actions depends on, with the coming year, since a server can outlive it."""
    return plan.doing_nothing().renamed("Unnamed"), measure, first_year_of_action(plan.colonies[0])


def ranking_view(plan: Region, measure: str) -> None:
    nothing, *_ = inputs = job_inputs(plan, measure)
    options = long_job(
        "colonies_ranking",
        inputs,
        lambda progress: rank_options(results_of(nothing), measure, Batches(progress)),
    )
    if options is None:
        return
    st.markdown(plain(sentences.best_option(options, measure)))
    labels = {PARAMETERS[action].label: action for action in ACTIONS}
    chosen = st.pills(
        "Show",
        [_EVERY_ACTION, *labels],
        default=_EVERY_ACTION,
        required=True,
        key="ranked",
        label_visibility="collapsed",
    )
    shown = [each for each in options if chosen == _EVERY_ACTION or each.step.action == labels[chosen]]
    span = min(0, *(each.gain.low for each in options)), max(1e-9, *(each.gain.high for each in options))
    st.html(_table(shown[:_SHOWN_AT_FIRST], 1, span, measure))
    if rest := shown[_SHOWN_AT_FIRST:]:
        with st.expander(f"The other {len(rest)}"):
            st.html(_table(rest, _SHOWN_AT_FIRST + 1, span, measure))
    bases = ", ".join(
        f"**{word}**: {footing}"
        for footing, word in BASES.items()
        if any(each.basis.footing is footing for each in options)
    )
    st.caption(f"{sentences.ranking_method(plan)} {sentences.at_home_note(plan)} {bases}.")


def _table(options: Sequence[Option], first_rank: int, span: tuple[float, float], measure: str) -> str:
    def at(share: float) -> float:
        return (share - span[0]) / (span[1] - span[0])

    rows = "".join(
        f"<tr><td>{rank}</td><th scope='row'>{PARAMETERS[each.step.action].label} "
        f"<small>{escape(one_line(each.step.colony, 40))}</small></th>"
        f"<td><b>{signed_share(each.gain.share)}</b> <small>{each.gain.range_in_words}</small></td>"
        f"<td class='wide-only'><div class='range'><u style='left:{at(0):.1%}'></u>"
        f"<s style='left:{at(each.gain.low):.1%};width:{at(each.gain.high) - at(each.gain.low):.1%}'></s>"
        f"<i style='left:{at(each.gain.share):.1%}'></i></div></td>"
        f"<td class='wide-only'>{estimate(each.birds)}</td>"
        f"<td class='wide-only'>{signed_share(each.gain_at_home.share)}</td>"
        f"<td><span class='basis {BASES[each.basis.footing].lower()}' title='{escape(each.basis.evidence)}'>"
        f"{BASES[each.basis.footing]}</span></td></tr>"
        for rank, each in enumerate(options, first_rank)
    )
    return (
        "<table class='ranked'><thead><tr><td></td><th>Action</th><th>Gain of the total</th><td class='wide-only'></td>"
        f"<th class='wide-only'>More {noun(measure).split()[-1]}</th><th class='wide-only'>At the colony</th>"
        f"<th>Basis</th></tr></thead><tbody>{rows}</tbody></table>"
    )
