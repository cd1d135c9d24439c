"""What every page shares: the workspace, the scenario in hand, changing it, and its results."""

import copy
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, Literal

import streamlit as st

from penguin_sd.analysis.timing import (
    follows_order,
    is_under_order,
    plan_name,
    pulled_levers,
    takes_action,
    with_order,
)
from penguin_sd.datasets import COLONIES
from penguin_sd.errors import InputError, in_percentages
from penguin_sd.files.scenario_toml import ready_names, ready_scenario
from penguin_sd.model.evidence import is_fitted, place
from penguin_sd.model.parameters import (
    ACTIONS,
    CLOSURE_BASIS,
    MOST_RUN_YEARS_IN_APP,
    PARAMETERS,
    SECTIONS,
    full_label,
)
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.model.simulation import Results, simulate
from penguin_sd.store import Edit, StoreError, Workspace, open_store
from penguin_sd.ui.server.guards import visitor_workspace
from penguin_sd.ui.text import plain, show_notices, show_problems

# --- What every page shares: the visitor's workspace, and the scenario in hand.

OPENING_SCENARIO = "robben"


def workspace() -> Workspace:
    return visitor_workspace()


def note_visit() -> None:
    """So that a host can tell this workspace from an unused one. A store that cannot take it must not stop the page."""
    with suppress(StoreError):
        workspace().note_visit()


def noted_mapping(topic: str) -> dict[str, Any]:
    """A workspace note that holds a mapping. An edited backup may hold anything, which counts as empty."""
    noted = workspace().recall(topic)
    return noted if isinstance(noted, dict) else {}


def current_scenario() -> Scenario:
    return workspace().current_scenario() or as_it_is_today(OPENING_SCENARIO)


def set_current_scenario(scenario: Scenario, reason: str) -> None:
    """Work on this scenario from now on. `reason` is its line in the history, such as "Loaded plan.toml"."""
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    if scenario != current_scenario():
        workspace().set_current_scenario(scenario, reason)


# --- The colonies that a visitor can start from.

THESIS = "baseline"
STARTS = COLONIES | {THESIS: "The thesis's 1988 colony"}
"""The ready scenarios on offer, with their labels."""
EDITED = " (edited)"
_AS_ORDERED = ", closed as ordered"

# Release 1.0 offered two more, which stored workspaces still hold.
_KNOWN_STARTS = (*STARTS, "robben_today", "robben_today_recent_decline")


@cache
def as_it_is_today(start: str) -> Scenario:
    """A start with any closure that the court ordered there, which its ready scenario leaves out."""
    return _closed_as_ordered(ready_scenario(start))


def _closed_as_ordered(start: Scenario) -> Scenario:
    name = start.name[: int(NAME_LENGTHS.high) - len(_AS_ORDERED)] + _AS_ORDERED
    return with_order(start).renamed(name) if is_under_order(start) else start


def start_of(scenario: Scenario) -> str | None:
    """The start, on offer or not, from which the scenario differs only in its actions and closure's basis."""
    own = _colony(scenario)
    return next((start for start in _KNOWN_STARTS if _colony(ready_scenario(start)) == own), None)


def _colony(scenario: Scenario) -> tuple[object, ...]:
    chosen = (*ACTIONS, CLOSURE_BASIS)
    return scenario.food_table, {key: value for key, value in scenario.changes.items() if key not in chosen}


def is_kept_fit(scenario: Scenario) -> bool:
    """Whether it differs only in its actions from a fit to the visitor's own counts, which the fit keeps."""
    if not is_fitted(scenario) or nearest_start(scenario) in map(ready_scenario, _KNOWN_STARTS):
        return False
    kept = (each.scenario for each in workspace().kept_scenarios())
    return any(_colony(each) == _colony(scenario) and EDITED not in each.name for each in kept)


def nearest_start(scenario: Scenario) -> Scenario:
    """The start that the fewest changes would turn into this scenario.

    A colony that was fitted to the visitor's own counts comes from none: its start is itself, doing nothing.
    """

    def distance(start: Scenario) -> tuple[int, bool]:
        keys = {*start.changes, *scenario.changes}
        return sum(start[key] != scenario[key] for key in keys), not scenario.name.startswith(start.name)

    def counts(each: Scenario) -> tuple[object, ...]:
        records = each["colony.counted_pairs"], each["colony.counted_moulting_adults"]
        return (place(each), *records) if any(records) else ()

    def comes_from(start: Scenario) -> bool:
        """A fit of the visitor's own can have the very counts that a ready colony quotes, but not its doubt."""
        doubts = [key for key in start.changes if key.startswith("unexplained.") and key.endswith("_sd")]
        is_same_fit = not doubts or any(scenario[key] == start[key] for key in doubts)
        return counts(start) == counts(scenario) and is_same_fit

    starts = list(filter(comes_from, map(ready_scenario, _KNOWN_STARTS)))
    if starts:
        return min(starts, key=distance)
    return scenario.doing_nothing().renamed(scenario["colony.name"][: int(NAME_LENGTHS.high)])


def unchanged(scenario: Scenario) -> Scenario:
    """The nearest start, with the ordered closure if the scenario has it: that is no change of the visitor's."""
    start = nearest_start(scenario)
    return _closed_as_ordered(start) if follows_order(scenario) else start


def reference_for(scenario: Scenario) -> Scenario | None:
    """The `unchanged` scenario, run for the same years on the same luck; None if that is the scenario itself."""
    settings = {each.key: scenario[each.key] for each in SECTIONS["run"].parameters}
    reference = unchanged(scenario).with_values(settings)
    return None if reference.fingerprint == scenario.fingerprint else reference


def telling_name(scenario: Scenario) -> str:
    """A plan from one of the starts, or from a fit, is named for what it does, unless the visitor has named it."""
    if not pulled_levers(scenario) or not scenario.name.endswith(EDITED):
        return scenario.name
    if start := start_of(scenario):
        colony = "thesis" if start == THESIS else STARTS.get(start, ready_scenario(start).name)
        return plan_name(scenario, "" if start == OPENING_SCENARIO else colony.removesuffix(" Island"))
    named = plan_name(scenario, scenario["colony.name"])
    return named if is_kept_fit(scenario) and len(named) <= NAME_LENGTHS.high else scenario.name


def with_order_kept(colony: Scenario) -> Scenario:
    """A colony as it arrives on Decide: if it takes no action, nobody has asked to lift its ordered closure."""
    if is_under_order(colony) and not takes_action(colony):
        return marked_as_edited(with_order(colony))
    return colony


def marked_as_edited(scenario: Scenario) -> Scenario:
    """The scenario renamed as edited, so that changed values never pass under a ready name or description."""
    for start in (*map(ready_scenario, _KNOWN_STARTS), *map(as_it_is_today, COLONIES)):
        if start.fingerprint == scenario.fingerprint:
            return start
    stem = scenario.name.removesuffix(EDITED).removesuffix(_AS_ORDERED)
    name = stem[: int(NAME_LENGTHS.high) - len(EDITED)] + EDITED
    is_ours = scenario.description and any(
        ready_scenario(ready).description == scenario.description for ready in ready_names()
    )
    return scenario.renamed(name, "" if is_ours else None)


# --- Changing the scenario in hand: wholly or not at all, with a line in the history, and undoably.

Redraw = Literal["app", "fragment"] | list[str]
"""The whole page, the fragment that holds the widget (the fastest), or the fragments with these keys."""

UNDID = "Undid: "

_MESSAGE, _MESSAGE_IN_VIEW = "message", "message_in_view"
_WARNED = "warned_of_not_keeping"
_KEY = re.compile(r"\b[a-z_]+\.[a-z0-9_]+\b")


@contextmanager
def action(done: str | None = None, redraw: Redraw = "app") -> Iterator[list[str]]:
    """Do something for the visitor, then draw the page again with `done`, or with why it was refused.

    Only a widget's callback may `redraw` less than the whole page.
    Notices added to the yielded list are shown as a warning.
    """
    notices: list[str] = []
    try:
        yield notices
    except InputError as error:
        st.session_state[_MESSAGE] = error
        st.rerun()
    redraw_with(notices or done, redraw)


def redraw_with(message: str | list[str] | None, redraw: Redraw = "app") -> None:
    st.session_state[_MESSAGE] = message
    if st.session_state.get(_MESSAGE_IN_VIEW) or st.session_state.get(_WARNED, False) != bool(why_not_kept()):
        st.rerun()
    if redraw != "fragment":
        st.rerun(redraw)


def why_not_kept() -> str:
    """Empty while work is being saved."""
    return open_store().database.obstacle()


def warn_if_not_kept() -> bool:
    """Say so if nothing is being saved. An `action` draws the whole page when that changes."""
    cause = why_not_kept()
    st.session_state[_WARNED] = bool(cause)
    if cause:
        st.error(
            f"**Nothing is being kept.** {plain(cause)} You can carry on, but what you do is lost if the app "
            "stops before that is mended. Download your workspace before you leave."
        )
    return bool(cause)


def show_message() -> None:
    """What the last `action` had to say."""
    message = st.session_state.pop(_MESSAGE, None)
    st.session_state[_MESSAGE_IN_VIEW] = isinstance(message, InputError | list)
    if isinstance(message, InputError):
        show_problems(message)
        # The top of the page may be out of sight.
        st.toast(f"Nothing was changed. {plain(message.problems[0], 200)}", duration="long")
    elif isinstance(message, list):
        show_notices(message)
    elif message:
        st.toast(plain(message, 200))


def edited(before: Scenario, change: Callable[[Scenario], Scenario]) -> Scenario:
    """The scenario that an edit would leave in hand. Raises `InputError`, in the visitor's words, to refuse it."""
    try:
        after = change(before)
        after.check_size(MOST_RUN_YEARS_IN_APP)
    except InputError as error:
        raise InputError(*map(_as_on_the_page, error.problems)) from None
    return before if after.fingerprint == before.fingerprint else marked_as_edited(after)


def edit(change: Callable[[Scenario], Scenario], redraw: Redraw = "app") -> None:
    """Change some values of the current scenario."""
    with action(redraw=redraw):
        before = current_scenario()
        after = edited(before, change)
        changes = (f"{each.label}: {each.before} → {each.after}" for each in after.differences(before))
        set_current_scenario(after, "; ".join(changes))


def set_values(values: Mapping[str, Any], redraw: Redraw = "app") -> None:
    edit(lambda scenario: scenario.with_values(values), redraw)


def open_scenario(scenario: Scenario, reason: str) -> None:
    """Put another scenario in hand."""
    with action():
        set_current_scenario(scenario, reason)


def _as_on_the_page(problem: str) -> str:
    """The model's refusal with each key as the label that the visitor sees, and each share as a percentage."""
    shown = in_percentages(problem)
    return _KEY.sub(lambda found: f"“{full_label(found[0])}”" if found[0] in PARAMETERS else found[0], shown)


def edits_in_force(history: Sequence[Edit]) -> list[Edit]:
    """Those not undone, newest first. An undo is itself a line of the history, so nothing is ever lost."""
    in_force: list[Edit] = []
    for entry in reversed(history):
        if not entry.reason.startswith(UNDID):
            in_force.append(entry)
        elif in_force:
            in_force.pop()
    return in_force[::-1]


def undo_button() -> None:
    if not st.button("Undo", key="undo", help="Take back your last change."):
        return
    in_force = edits_in_force(workspace().history())
    with action(f"{UNDID}{in_force[0].reason}" if in_force else "There is nothing to undo."):
        if in_force:
            earlier = in_force[1].scenario if len(in_force) > 1 else as_it_is_today(OPENING_SCENARIO)
            # Even if it is current, as after a restored workspace: only a line in the history moves Undo on.
            workspace().add_edit(earlier, f"{UNDID}{in_force[0].reason}")


# --- Scenarios' results, cached for all visitors.

_MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE = 50_000


@dataclass(frozen=True)
class _ByValues:
    """A cache's key, by which scenarios that differ only in name are equal."""

    fingerprint: str
    scenario: Scenario = field(compare=False)


def results_for(scenario: Scenario) -> Results:
    """A scenario's runs. Visitors who ask for the same values share them."""
    scenario.check_size(MOST_RUN_YEARS_IN_APP)
    is_small = scenario["run.runs"] * (scenario["run.years"] + 1) <= _MOST_RUN_YEARS_OF_A_SMALL_ENSEMBLE
    cached = _small_results if is_small else _large_results
    results = copy.copy(cached(_ByValues(scenario.fingerprint, scenario)))
    results.scenario = scenario
    return results


@lru_cache(maxsize=48)
def _small_results(key: _ByValues) -> Results:
    """2 MB each at most."""
    return simulate(key.scenario)


@lru_cache(maxsize=4)
def _large_results(key: _ByValues) -> Results:
    """85 MB each at most. Other outputs are simulated again when asked for."""
    return simulate(key.scenario, keep=("adults", "pairs"))
