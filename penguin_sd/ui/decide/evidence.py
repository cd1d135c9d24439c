"""What the answer rests on: each action's evidence, the choice of closure's basis, and what to measure."""

import streamlit as st

from penguin_sd.analysis.actions.ranking import CLOSURE_BASIS_NAMES, Ranking, rank_levers, worth_of
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.timing import FULL
from penguin_sd.model.evidence import CLOSURE_BASES, action_basis, draws_its_worth
from penguin_sd.model.parameters import (
    ACTIONS,
    ARTIFICIAL_NESTS,
    CLOSURE,
    CLOSURE_BASIS,
    FURTHER_ACTIONS,
    HAND_REARING,
    PARAMETERS,
)
from penguin_sd.model.results import noun
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.decide.answer import verdict
from penguin_sd.ui.navigation import link_to
from penguin_sd.ui.state.editing import set_values
from penguin_sd.ui.widgets.binding import showing
from penguin_sd.words import listed, share_in_words, signed_share

_MOST_UNKNOWNS_SHOWN = 3
_IN_FULL = {
    ARTIFICIAL_NESTS: "an artificial nest for every pair",
    HAND_REARING: f"hand-rearing {FULL[HAND_REARING]:g} chicks a year",
}


def evidence_view(scenario: Scenario, ranking: Ranking) -> None:
    st.markdown(
        f"{verdict(ranking)} {ranking.chances_sentence if ranking.leaders else ''}{_other_count(ranking)}"
        f"{_likeliest_note(ranking)}{_further_actions(scenario, ranking)}"
    )
    dispute, rest = st.columns(2, gap="large")
    with dispute:
        _closure_basis_control(scenario, ranking)
    with rest:
        st.markdown("**What the other actions rest on**")
        bases = {action: action_basis(scenario, action) for action in ACTIONS if action != CLOSURE}
        st.markdown(
            "\n".join(
                f"- {PARAMETERS[action].label}: *{basis.footing}*. {basis.evidence}"
                for action, basis in bases.items()
            )
        )
        st.markdown(_measuring(ranking))
    st.caption(ranking.method)


def _likeliest_note(ranking: Ranking) -> str:
    """Why a smaller gain can be likelier to be the best on the thesis's colony."""
    likeliest = max(ranking.levers, key=lambda each: each.chance_best or 0)
    if likeliest is ranking.levers[0] or not ranking.leaders or draws_its_worth(ranking.twins.nothing):
        return ""
    return (
        " The gains use the thesis's own values, while the chances also vary those that rest on opinion, "
        f"which favours {likeliest.label.lower()}."
    )


def _further_actions(scenario: Scenario, ranking: Ranking) -> str:
    """Those that beat every lever, since Colonies ranks them all together. On the thesis's colony it would be slow."""
    if not draws_its_worth(ranking.twins.nothing):
        return ""
    worths = (worth_of(scenario, action, ranking.measure) for action in FURTHER_ACTIONS)
    larger = [
        f"{_IN_FULL[each.action]} ({signed_share(each.gain.share)})"
        for each in worths
        if each.gain.share > max(ranking.levers[0].gain.share, 0)
    ]
    told = f" Beyond the three levers, {listed(larger, 'or')} would buy more, on borrowed evidence."
    return told * bool(larger)


def _other_count(ranking: Ranking) -> str:
    """What the other measure says, where it differs. On the thesis's colony, asking would double the wait."""
    if not draws_its_worth(ranking.twins.nothing):
        return ""
    measure = next(each for each in MEASURES if each != ranking.measure)
    other = rank_levers(ranking.twins.nothing, measure)
    if other.leading_actions == ranking.leading_actions:
        return ""
    return (
        f" Counted in {noun(measure)}, {other.verdict}. Oiling weighs more in pairs, since a bird that was "
        "once oiled breeds less often."
    )


def _closure_basis_control(scenario: Scenario, ranking: Ranking) -> None:
    def caption(basis: str) -> str:
        rival = ranking.rivals[basis]
        closure = worth_of(rival.twins.nothing, CLOSURE, ranking.measure)
        return (
            f"**Closure gives {signed_share(closure.gain.share)}** ({closure.gain.range_in_words}). "
            f"Then {rival.verdict}.  \n*{closure.basis.footing.capitalize()}*. {closure.basis.evidence}"
        )

    st.markdown("**Scientists dispute what a closure is worth.** We take no side: choose a basis.")
    st.radio(
        "Basis of island closure",
        CLOSURE_BASES,
        format_func=lambda basis: CLOSURE_BASIS_NAMES[basis].capitalize(),
        captions=[caption(basis) for basis in CLOSURE_BASES],
        label_visibility="collapsed",
        **showing("closure_basis", scenario[CLOSURE_BASIS], lambda basis: set_values({CLOSURE_BASIS: basis})),
    )
    link_to("fishery_models", "What do the fishery scientists' models say?")


def _measuring(ranking: Ranking) -> str:
    unknowns = list(ranking.worth_measuring.items())[:_MOST_UNKNOWNS_SHOWN]
    if not unknowns:
        return f"**What to measure.** {ranking.measuring_sentence}"
    lines = [f"- {words[0].upper()}{words[1:]}: {share_in_words(value)}" for words, value in unknowns]
    opening = (
        f"**What to measure.** Knowing one of these before you choose a lever would add this much to the "
        f"{noun(ranking.measure)}, on average:"
    )
    return "\n".join([opening, *lines])
