"""The fit on Your data: from a colony's counts to its forecast."""

import hashlib
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import streamlit as st

from penguin_sd.analysis.calibration.counts import UNNAMED_COLONY, Counts, at_colony_of, site_shown_by
from penguin_sd.analysis.calibration.fit import Fit, fit_counts
from penguin_sd.analysis.calibration.search import (
    FITTABLE,
    INITIAL_ADULTS,
    SURVIVAL,
    Choice,
    bounds_for,
    label_of,
)
from penguin_sd.analysis.forecast.colony import Forecast, forecast, without_earlier_fit
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.files.scenario_toml import ready_scenario
from penguin_sd.model.caveats import caveats
from penguin_sd.model.declaration import SHARE
from penguin_sd.model.evidence import borrowed_note
from penguin_sd.model.parameters import CEILING_LIMITS, PARAMETERS, PREDATOR_BASIS, PREDATOR_KINDS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.sites import SITE, STATED_SITES, predator_at
from penguin_sd.model.validation import is_number
from penguin_sd.reports.counts import (
    counts_chart,
    estimates_table,
    fit_answer,
    fit_chart,
    forecast_answer,
    forecast_chart,
    forecast_table,
    residuals_chart,
)
from penguin_sd.store.notes import LAST_FIT, FitChoices, LastFit
from penguin_sd.ui.jobs import long_job
from penguin_sd.ui.navigation import HOME, go_to, link_to
from penguin_sd.ui.report import show_chart, show_rows
from penguin_sd.ui.state.keeping import (
    MOST_NAME_LETTERS,
    keep_beside_others,
    keep_counts,
    name_of,
    quoted_name,
)
from penguin_sd.ui.state.session import (
    action,
    current_scenario,
    noted_mapping,
    set_current_scenario,
    with_order_kept,
    workspace,
)
from penguin_sd.ui.text import plain, problems_shown, show_notices
from penguin_sd.ui.widgets.controls import as_shown, as_stored, explanation, showing, shown_unit
from penguin_sd.ui.widgets.scenario_files import toml_download
from penguin_sd.words import SLIGHT_CHANCE

# --- What the visitor last asked of a fit, kept in their workspace so that it survives a refresh.


def _digest(counts: Counts) -> str:
    """A short mark that tells these counts from others of the same name."""
    numbers = [(int(year), float(count)) for year, count in counts.by_year]
    return hashlib.sha256(repr((name_of(counts), numbers)).encode()).hexdigest()[:16]


def recalled_fit(counts: Counts) -> FitChoices | None:
    """What was asked of these very counts, if anything."""
    last = LAST_FIT.read(workspace())
    if last is None or last.counts_digest != _digest(counts):
        return None
    first_year, last_year = last.asked.years
    return last.asked if counts.first_year <= first_year <= last_year <= counts.last_year else None


# --- The ceiling on growth. It belongs to the visitor's species, so a fit, its backtest and a census all take it.

_CEILING = "ceiling"


def chosen_ceiling() -> dict[str, float]:
    """Those of the ceiling's two limits that the visitor has changed."""
    noted = noted_mapping(_CEILING)
    return {
        key: noted[key]
        for key in CEILING_LIMITS
        if is_number(noted.get(key), PARAMETERS[key].valid) and noted[key] != PARAMETERS[key].default
    }


def ceiling_controls(place: str) -> None:
    def keep(key: str, typed: float) -> None:
        with action():
            workspace().remember(_CEILING, chosen_ceiling() | {key: as_stored(PARAMETERS[key], typed)})

    for key in CEILING_LIMITS:
        declared = PARAMETERS[key]
        value = float(as_shown(declared, chosen_ceiling().get(key, declared.default)))
        st.number_input(
            declared.label + " (%)" * (declared.unit == SHARE),
            float(as_shown(declared, declared.valid.low)),
            float(as_shown(declared, declared.valid.high)),
            step=float(as_shown(declared, declared.slider.step)),
            format="%g",
            help=f"The ceiling on growth. {explanation(declared)}",
            width=240,
            **showing(f"{place}:{key}", value, partial(keep, key)),
        )


def ceiling_note() -> str:
    """Empty unless the visitor has changed the ceiling."""
    if not (chosen := chosen_ceiling()):
        return ""
    growth, arrivals = (
        PARAMETERS[key].show(chosen.get(key, PARAMETERS[key].default)) for key in CEILING_LIMITS
    )
    return f"It takes your ceiling on growth: {growth} and {arrivals} a year."


# --- The fit's detailed choices: which years, from which scenario, and what to estimate.

_BASES = {
    "thesis": "The thesis's values",
    "current": "My current scenario",
    "history": "Robben's recorded fish and spills",
}
_AUTOMATIC, _BY_HAND = "Let the counts decide", "I choose"
_MOST_PARAMETERS = 6
_COLONY_CHOICES = {
    SITE: (
        "Which colony is it?",
        "One of South Africa's six main colonies brings its own predator, closure zone, oil risk and catch.",
    ),
    PREDATOR_BASIS: ("Predator to control", "With none, predator control does not apply, and is not ranked."),
}
# The forecast sets unexplained change and its ceiling itself, and a record of counts changes nothing.
_OFFERED = [
    key
    for key in FITTABLE
    if key != INITIAL_ADULTS
    and PARAMETERS[key].section not in ("unexplained", "ceiling")
    and not PARAMETERS[key].is_record
]


class FitInputs(NamedTuple):
    """All that a fit's answer depends on."""

    counts: Counts
    base: Scenario
    choices: tuple[Choice, ...] = ()


def _inputs_of(counts: Counts, asked: FitChoices) -> FitInputs:
    if asked.base == "history":
        base = ready_scenario("thesis_history").without(["run.runs", "sharks.enabled"])
    elif asked.base == "current":
        base = without_earlier_fit(current_scenario().doing_nothing())
    else:
        base = Scenario()
    base = base.with_values(chosen_ceiling())
    named, site = replace(counts, colony=asked.colony), asked.site or site_shown_by(counts)
    base = at_colony_of(named, base, site, asked.predator or predator_at(site))
    return FitInputs(named.between(*asked.years), base, asked.choices)


def _colony_choices(counts: Counts, asked: FitChoices, key: str) -> FitChoices:
    """Draw the choices of site and predator. The site opens at what the counts show, and the predator at its own."""

    def choose(parameter: str, offered: tuple[str, ...], usual: str, held: str | None) -> str | None:
        label, help = _COLONY_CHOICES[parameter]
        chosen = st.selectbox(
            label,
            offered,
            offered.index(held or usual),
            PARAMETERS[parameter].show,
            key=f"{key}:{parameter}:{usual}",
            help=help,
            filter_mode=None,
            width=170,
        )
        return None if chosen == usual else chosen

    with st.container(horizontal=True):
        site = choose(SITE, STATED_SITES, shown := site_shown_by(counts), asked.site)
        held = asked.predator if site == asked.site else None
        predator = choose(PREDATOR_BASIS, PREDATOR_KINDS, predator_at(site or shown), held)
    return replace(asked, site=site, predator=predator)


def _further_choices(counts: Counts, start: FitChoices, key: str) -> FitChoices:
    """Draw the controls, which open at `start`, and return what they now say."""
    years = start.years
    if counts.first_year < counts.last_year:
        years = st.slider("Years to fit", counts.first_year, counts.last_year, years, key=f"{key}:years")
    is_robben = (start.site or site_shown_by(counts)) == "robben"
    bases = [base for base in _BASES if base != "history" or is_robben]
    base = st.selectbox(
        "The birds' rates and the pressures come from",
        bases,
        bases.index(start.base) if start.base in bases else 0,
        _BASES.__getitem__,
        key=f"{key}:base",
        filter_mode=None,
        help="Your current scenario is used with no action taken, since the counts are of the past.",
    )
    with st.container(horizontal=True):
        ceiling_controls(key)
    way = st.radio(
        "Rates to estimate",
        (_AUTOMATIC, _BY_HAND),
        int(bool(start.choices)),
        key=f"{key}:way",
        horizontal=True,
        help="Rates that you choose carry on into the forecast. Left to decide, the fit describes the past by "
        "adult survival and immigration, and the forecast does not use those estimates.",
    )
    asked = replace(start, years=years, base=base, choices=())
    inputs = _inputs_of(counts, asked)
    if way == _AUTOMATIC or not inputs.counts.with_birds():
        return asked
    return replace(asked, choices=_estimated_by_hand(inputs, {each.key: each for each in start.choices}, key))


def _estimated_by_hand(inputs: FitInputs, before: dict[str, Choice], key: str) -> tuple[Choice, ...]:
    keys = st.multiselect(
        "Parameters",
        _OFFERED,
        [each for each in before if each in _OFFERED][:_MOST_PARAMETERS] if before else [SURVIVAL],
        label_of,
        key=f"{key}:keys",
        max_selections=_MOST_PARAMETERS,
        placeholder="Only the adults at the start",
    )
    # Every control is drawn before any is judged, so that a mistake does not take the others away.
    asked = [_choice_controls(before.get(each, Choice(each)), inputs, f"{key}:{each}") for each in keys]
    return (Choice(INITIAL_ADULTS), *(Choice(*each) for each in asked))


def _choice_controls(
    start: Choice, inputs: FitInputs, place: str
) -> tuple[str, tuple[int, ...], tuple[float, float]]:
    declared, counts = PARAMETERS[start.key], inputs.counts.with_birds()
    unit = f" ({shown_unit(declared)})" if shown_unit(declared) else ""
    bounds = start.bounds or bounds_for(start.key, counts, inputs.base)
    with st.container(border=True):
        st.markdown(f"**{label_of(start.key)}**")
        offered = range(counts.first_year + 1, counts.last_year + 1) if declared.acts_by_year else range(0)
        years = st.multiselect(
            "A new period begins in",
            offered,
            [year for year in start.changes_in if year in offered],
            key=f"{place}:years",
            placeholder="One value for all years",
            disabled=not offered,
        )
        with st.container(horizontal=True, wrap=False):
            low, high = (
                st.number_input(
                    word + unit, value=as_shown(declared, end), format="%g", key=f"{place}:{word}"
                )
                for word, end in zip(("Lowest", "Highest"), bounds, strict=True)
            )
    return start.key, tuple(years), (as_stored(declared, low), as_stored(declared, high))


# --- One press from a colony's counts to its forecast, and on to Decide.

_PAST = "How the model follows the past counts"
_OWN_RATES_NOTE = "The counts set the colony's size and trend, and not its pressures."
_forecast = lru_cache(maxsize=32)(forecast)


def fit_view(counts: Counts, key: str, source: CountsFile | None = None) -> None:
    """The chart of these counts and the button that fits them; once it is pressed, their forecast.

    `key` tells this place on the page from others. The press keeps `source`, the file that the counts came from.
    """
    recalled = recalled_fit(counts)
    asked = recalled or FitChoices(counts.colony, (counts.first_year, counts.last_year))
    # Other counts have other years, so their controls start afresh.
    controls = f"{key}_fit:{_digest(counts)}"
    if counts.colony == UNNAMED_COLONY:
        typed = st.text_input(
            "The colony's name",
            asked.colony if asked.colony != UNNAMED_COLONY else "",
            MOST_NAME_LETTERS,
            key=f"{controls}:colony",
            placeholder=UNNAMED_COLONY,
            width=320,
        )
        asked = replace(asked, colony=(typed or "").strip() or UNNAMED_COLONY)
    asked = _colony_choices(counts, asked, controls)
    offer = st.empty()
    pressed = not recalled and offer.button("Fit the model to these counts", f"{key}_fit", type="primary")
    answer, inputs = st.container(), None
    with st.expander("Choices for the fit"), problems_shown():
        asked = _further_choices(counts, asked, controls)
        inputs = _inputs_of(counts, asked)
    ahead = fit = None
    # The same counts may be on two tabs, so only the place whose controls moved may note them.
    moved = st.session_state.get(controls, asked) != asked
    st.session_state[controls] = asked
    if inputs and (pressed or recalled):
        offer.empty()
        if pressed and source:
            keep_counts(source)
        if pressed or moved:
            LAST_FIT.write(workspace(), LastFit(name_of(counts), _digest(counts), asked))
        with answer, problems_shown():
            fit = _fit_of_the_past(inputs, key) if inputs.choices else None
            if fit or not inputs.choices:
                _forecast_view(ahead := _forecast(inputs.counts, fit.scenario if fit else inputs.base), key)
            if fit and fit.warnings:
                st.warning(f"The rates that you chose to estimate come with warnings. See “{_PAST}”.")
        with st.expander(_PAST, key=f"{key}_past_open", on_change="rerun") as past:
            if past.open and (fit := fit if inputs.choices else _fit_of_the_past(inputs, key)):
                _past_view(fit, bool(inputs.choices), key)
    if ahead is None:
        with answer:
            show_chart(counts_chart(counts), f"{key}_counts_chart")


def _fit_of_the_past(inputs: FitInputs, key: str) -> Fit | None:
    work = partial(fit_counts, *inputs, hindcast=False)
    return long_job(f"{key}_past_fit", inputs, lambda progress: work(progress=progress))


def _past_view(fit: Fit, carried_on: bool, key: str) -> None:
    """`carried_on` says whether the forecast keeps the estimated rates."""
    st.markdown(plain(fit_answer(fit, carried_on)))
    show_chart(fit_chart(fit), f"{key}_past")
    show_notices([*fit.warnings, *fit.scenario.warnings])
    show_rows(table := estimates_table(fit))
    st.caption(plain(table.note))
    show_chart(residuals_chart(fit), f"{key}_residuals")
    with st.container(horizontal=True):
        if st.button("Keep these years for Compare", key=f"{key}_keep"):
            with action(f"Kept {quoted_name(fit.scenario)} for Compare."):
                keep_beside_others(fit.scenario)
        toml_download(fit.scenario, f"{key}_past")


def _forecast_view(ahead: Forecast, key: str) -> None:
    st.markdown(plain(forecast_answer(ahead)))
    show_notices([*ahead.warnings, *ahead.scenario.warnings])
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("See what would help this colony", f"{key}_try", "Opens Decide.", type="primary"):
            kept = keep_beside_others(ahead.scenario)
            set_current_scenario(with_order_kept(kept), f"Fitted to counts: {quoted_name(kept)}")
            go_to(HOME)
        toml_download(ahead.scenario, f"{key}_forecast")
        link_to("checks", "Have such forecasts held?")
    show_chart(forecast_chart(ahead), f"{key}_forecast")
    borrowed = borrowed_note(ahead.scenario)
    st.caption(
        "The band holds 9 in 10 futures with no action, and its darker part holds half. "
        f"{plain(borrowed) or _OWN_RATES_NOTE} {plain(ceiling_note())}",
        help="\n\n".join(plain(note) for note in caveats(ahead.scenario) if note != borrowed),
    )
    if ahead.p_lost[ahead.horizon] >= SLIGHT_CHANCE:
        show_rows(forecast_table(ahead))
