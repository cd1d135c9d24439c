"""The colonies that a visitor can start from."""

from penguin_sd.analysis.levers import plan_in_words, pulled_levers
from penguin_sd.files.scenario_toml import COLONIES, ready_names, ready_scenario
from penguin_sd.model.evidence import is_fitted, place
from penguin_sd.model.parameters import ACTIONS, CLOSURE_BASIS, SECTIONS
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.ui.state.session import OPENING_SCENARIO, workspace

THESIS = "baseline"
STARTS = COLONIES | {THESIS: "The thesis's 1988 colony"}
"""The ready scenarios on offer, with their labels."""
EDITED = " (edited)"

# Release 1.0 offered two more, which stored workspaces still hold.
_KNOWN_STARTS = (*STARTS, "robben_today", "robben_today_recent_decline")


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


def reference_for(scenario: Scenario) -> Scenario | None:
    """The nearest start, run for the same years on the same luck; None if that is the scenario itself."""
    settings = {each.key: scenario[each.key] for each in SECTIONS["run"].parameters}
    reference = nearest_start(scenario).with_values(settings)
    return None if reference.fingerprint == scenario.fingerprint else reference


def telling_name(scenario: Scenario) -> str:
    """A plan from one of the starts, or from a fit, is named for what it does, unless the visitor has named it."""
    if not pulled_levers(scenario) or not scenario.name.endswith(EDITED):
        return scenario.name
    plan = plan_in_words(scenario)
    if start := start_of(scenario):
        colony = STARTS.get(start, ready_scenario(start).name)
        return plan if start == OPENING_SCENARIO else f"{plan} ({colony.replace('The ', 'the ')})"
    named = f"{plan} ({scenario['colony.name']})"
    return named if is_kept_fit(scenario) and len(named) <= NAME_LENGTHS.high else scenario.name


def marked_as_edited(scenario: Scenario) -> Scenario:
    """The scenario renamed as edited, so that changed values never pass under a ready name or description."""
    for start in map(ready_scenario, _KNOWN_STARTS):
        if start.fingerprint == scenario.fingerprint:
            return start
    name = scenario.name.removesuffix(EDITED)[: int(NAME_LENGTHS.high) - len(EDITED)] + EDITED
    is_ours = scenario.description and any(
        ready_scenario(ready).description == scenario.description for ready in ready_names()
    )
    return scenario.renamed(name, "" if is_ours else None)
