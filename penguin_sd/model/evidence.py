"""What each action's worth rests on at a colony, and what a colony still borrows from Robben Island."""

import re
from typing import Any, NamedTuple

from penguin_sd.model.declaration import Footing, Kind, Schedule
from penguin_sd.model.parameters import (
    ACTIONS,
    ARTIFICIAL_NESTS,
    CLOSURE,
    CLOSURE_BASIS,
    HAND_REARING,
    LEVERS,
    OILING_BASIS,
    OILING_CONTROL,
    PARAMETERS,
    PREDATOR_BASIS,
    PREDATOR_CONTROL,
    PRESSURES,
    SECTIONS,
)
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import CATCH_MOVED, simulate
from penguin_sd.model.sites import COURT_ORDER, MARAM_GROWTH_ELSEWHERE, SITE, SITES, UNSTATED, Site, has_catch
from penguin_sd.words import counted, estimate, listed

CLOSURE_BASES = ("experiment", "maram", "food")
"""The rival bases of closure, in the order in which they are offered."""

MARAM_KEYS = tuple(f"evidence.closure_growth{end}" for end in ("", "_reach", "_sd"))
_GROWTH, _REACH, _GROWTH_SD = MARAM_KEYS
_CLEANED_BIRDS, _REARED_CHICKS = "evidence.cleaned_birds_studied", "evidence.hand_reared_survive_less"
# Release 1.1 doubled MARAM's figures for four colonies, and gave any other their mean and spread.
_DOUBLED_FIGURES = {(0.005, 0, 0), (-0.005, 0, 0), (0, 0, 0), (0.01, 0, 0), (0.0025, 0, 0.006455)}


class ActionBasis(NamedTuple):
    footing: Footing
    evidence: str
    """A sentence or two, with the source."""


def place(scenario: Scenario) -> str:
    """The key of a user's notes on a colony, such as its costs: "St. Croix Island" is "st croix"."""
    words = re.findall(r"\w+", scenario["colony.name"].casefold())
    return " ".join(word for word in words if word not in ("island", "isl", "is", "eiland"))


def site_of(scenario: Scenario) -> Site | None:
    """The facts of the scenario's colony, if it is one of the six."""
    return SITES.get(scenario[SITE])


def is_thesis_island(scenario: Scenario) -> bool:
    """Whether the colony is Robben Island: by its site, or because the scenario says nothing of another."""
    return bool(scenario[SITE] == "robben" or not scenario.changes.keys() & {SITE, "colony.name"})


def _known_site(scenario: Scenario) -> Site | None:
    """As `site_of`, but the thesis's colony is Robben Island even if its site is not stated."""
    return SITES["robben"] if is_thesis_island(scenario) else site_of(scenario)


def is_south_african(scenario: Scenario) -> bool:
    """Whether we know the colony to be one of African penguins: the thesis's, or one of the six."""
    return _known_site(scenario) is not None


def knows_catch(scenario: Scenario) -> bool:
    """Whether the tonnes that a closure moves are this colony's own. If not, none may be shown."""
    return bool(scenario.food_table) or has_catch(scenario[SITE]) or is_thesis_island(scenario)


def can_show(scenario: Scenario, output: str) -> bool:
    """Whether a yearly output, or a replay's monthly column, means anything at this colony."""
    return output not in (CATCH_MOVED, "catch_t") or knows_catch(scenario)


def known_tonnes(scenario: Scenario, moved_t: float) -> float | None:
    """Tonnes of catch moved, to be shown; None where they would be another colony's."""
    return moved_t if moved_t == 0 or knows_catch(scenario) else None


def court_order_note(*scenarios: Scenario) -> str:
    """The court order, and the zone of each of these colonies that it covers. Empty if it covers none."""
    # The thesis's own years ended long before the order.
    stated = {
        "robben" if is_thesis_island(each) and each.end_year > COURT_ORDER.first_year else each[SITE]
        for each in scenarios
    }
    zones = [site.zone_sentence for key, site in SITES.items() if key in stated]
    return " ".join([COURT_ORDER.sentence, *zones]) if zones else ""


def applies(scenario: Scenario, action: str) -> bool:
    """False where there is nothing to do, as for predator control at a colony with no predator."""
    return ACTIONS[action].method_at(scenario).applies


def levers_at(scenario: Scenario) -> tuple[str, ...]:
    """The levers that apply at this colony."""
    return tuple(lever for lever in LEVERS if applies(scenario, lever))


def not_applying_note(scenario: Scenario) -> str:
    """A sentence for each action that is left out of a ranking here; empty if all apply."""
    return " ".join(scenario.idle_levers([key for key in ACTIONS if not applies(scenario, key)]))


def pairs_at_start(scenario: Scenario) -> float:
    """The pairs counted in the first year, or else those that the model starts with in an average year."""
    counts = scenario["colony.counted_pairs"]
    if isinstance(counts, Schedule) and scenario.start_year in counts:
        return float(counts[scenario.start_year])
    probe = scenario.with_values({"run.years": 1, "run.runs": 1, "run.random": False})
    return float(simulate(probe, keep="pairs").array("pairs")[0, 0])


def how_many(scenario: Scenario, action: str, amount: float | None = None) -> str:
    """The nests or chicks that an amount of an action means here, by default in full. Empty for a lever."""
    amount = ACTIONS[action].full if amount is None else amount
    if action == ARTIFICIAL_NESTS:
        return f"about {estimate(amount * pairs_at_start(scenario))} nests"
    return f"{counted(amount, 'chicks')} a year" if action == HAND_REARING else ""


def _maram_values(scenario: Scenario) -> dict[str, float]:
    site = _known_site(scenario)
    low, high = site.maram_growth if site else MARAM_GROWTH_ELSEWHERE
    return {_GROWTH: round((low + high) / 2, 6), _REACH: round((high - low) / 2, 6), _GROWTH_SD: 0}


def with_evidence(scenario: Scenario, predator: str | None = None) -> Scenario:
    """The scenario with each action on the field evidence for its site, and by default with that site's predator.

    A basis already chosen for closure or oiling is kept.
    """
    site = _known_site(scenario)
    values: dict[str, Any] = {
        CLOSURE_BASIS: "experiment",
        OILING_BASIS: "range",
        PREDATOR_BASIS: predator or (site.predator if site else "none"),
        "evidence.closure_borrowed": not (site and site.chicks_were_measured),
        _CLEANED_BIRDS: True,
        _REARED_CHICKS: True,
    }
    chosen = {key: scenario[key] for key in (CLOSURE_BASIS, OILING_BASIS) if key in scenario.changes}
    return scenario.with_values(values | _maram_values(scenario) | chosen)


def is_fitted(scenario: Scenario) -> bool:
    """Whether its futures carry unexplained change, as those of every fit to counts do."""
    return bool(scenario["unexplained.enabled"])


FORECAST_OF_1_0 = re.compile(
    r"The (?P<count>[1-9][\d,]{0,10}) (?P<what>breeding pairs|moulting adults) counted in (?P<year>[12]\d{3}), "
    "at the rates fitted to the latest years"
)
"""How release 1.0 described a forecast. Nothing else marks one."""
OUTDATED_NOTE = (
    "An earlier release saved this fit, and it keeps its numbers. It lacks its colony's own predator, the corrected "
    "evidence and the ceiling on growth."
)


def is_outdated(scenario: Scenario) -> bool:
    """Whether it is a forecast from counts that release 1.0 or 1.1 saved. Every later one states its site."""
    if scenario[SITE] != UNSTATED:
        return False
    if is_fitted(scenario):
        return any(
            PARAMETERS[key].is_record and isinstance(scenario[key], Schedule) for key in scenario.changes
        )
    return bool(FORECAST_OF_1_0.match(scenario.description))


def draws_its_worth(scenario: Scenario) -> bool:
    """Whether the futures themselves hold the doubt about the levers. Those of the thesis hold only luck."""
    return not any(scenario[key] == PARAMETERS[key].default for key in (OILING_BASIS, PREDATOR_BASIS))


def on_the_ground(scenario: Scenario, action: str) -> str:
    """What an action is in practice, in one line."""
    practice, site = ACTIONS[action].method_at(scenario).practice, site_of(scenario)
    lender = site.predator_from if site and site.predator == scenario[PREDATOR_BASIS] else ""
    if action == PREDATOR_CONTROL and lender:
        return f"{practice.removesuffix('.')} (borrowed from {lender})."
    return practice


def action_basis(scenario: Scenario, action: str, *, with_site_notes: bool = True) -> ActionBasis:
    """What an action's worth rests on in this scenario, going by its values and its site."""
    method = ACTIONS[action].method_at(scenario)
    if changed := [key for key in scenario.changes if key in method.keys and not _is_cited(scenario, key)]:
        labels = listed([f"“{PARAMETERS[key].label}”" for key in changed])
        return ActionBasis(Footing.OWN, f"This scenario has its own value for {labels}.")
    if action == CLOSURE:
        is_borrowed, *notes = _closure_here(scenario)
    else:
        is_borrowed, notes = False, _notes(scenario, action, site_of(scenario) if with_site_notes else None)
    footing = Footing.BORROWED if is_borrowed else method.footing
    return ActionBasis(footing, " ".join(filter(None, [method.evidence, *notes])))


def _is_cited(scenario: Scenario, key: str) -> bool:
    """Whether a value that differs from the default is still one that we give for some colony."""
    if key in MARAM_KEYS:
        return has_doubled_figure(scenario) or scenario[key] == _maram_values(scenario)[key]
    return PARAMETERS[key].kind is Kind.SWITCH


def has_doubled_figure(scenario: Scenario) -> bool:
    """Whether MARAM's figure is still the default, or one that release 1.1 gave a colony."""
    return tuple(scenario[key] for key in MARAM_KEYS) in _DOUBLED_FIGURES


def _notes(scenario: Scenario, action: str, site: Site | None) -> list[str]:
    """What the evidence for an action's method leaves to be said of this scenario."""
    if action == OILING_CONTROL:
        studied = (
            "Cleaned birds may do better than the thesis supposed: 73% of them bred (Wolfaardt et al. 2008), and "
            "they fledged 43% of chicks against 61% (Barham et al. 2007)."
        )
        is_studied = scenario[_CLEANED_BIRDS] and scenario[OILING_BASIS] == "range"
        return [studied * is_studied, site.oil_risk if site else ""]
    if action == PREDATOR_CONTROL and site:
        if scenario[PREDATOR_BASIS] != site.predator:
            ours = PARAMETERS[PREDATOR_BASIS].show(site.predator).lower()
            return [f"For {site.name} we would choose {ours}."]
        borrowed = f"We borrow the evidence from {site.predator_from}." if site.predator_from else ""
        return [site.predator_note, borrowed]
    if action == HAND_REARING:
        doubted = (
            "A later, unpublished analysis suggests only 0.64 of that, so each future draws from 0.64 to 1."
        )
        return ["They then survived much as wild ones do.", doubted * scenario[_REARED_CHICKS]]
    return []


def _closure_here(scenario: Scenario) -> tuple[bool, str]:
    """Each basis of closure was found at certain colonies. Whether this one borrows it, and what to add."""
    site = _known_site(scenario)
    match scenario[CLOSURE_BASIS]:
        case "experiment" if scenario["evidence.closure_borrowed"]:
            return True, "For this colony we double the doubt."
        case "experiment":
            # A fit of release 1.1 states no site, but marked the experiment as borrowed wherever it was.
            is_old_fit = scenario[SITE] == UNSTATED and is_fitted(scenario)
            return not (site.chicks_were_measured if site else is_old_fit), ""
        case "maram" if has_doubled_figure(scenario):
            figure = "an earlier figure of theirs, for closure in half of the years, doubled"
            return bool(scenario[_GROWTH_SD]), f"This scenario has {figure}."
        case "maram":
            low, high = (f"{scenario[_GROWTH] + side * scenario[_REACH]:+.2%}" for side in (-1, 1))
            where = "this colony" if site else "colonies outside the experiment"
            return not site, f"For {where} they gave {low} to {high} a year.".replace("-", "−")
    return (False, "") if is_thesis_island(scenario) else (True, "The pathway is Robben Island's.")


def borrowed_note(scenario: Scenario) -> str:
    """Which pressures and levers of another colony are still Robben Island's; empty for Robben Island."""
    if not (pressures := borrowed_pressures(scenario)):
        return ""
    levers = [
        f"{PARAMETERS[lever].label.lower()} is {action_basis(scenario, lever).footing}"
        for lever in levers_at(scenario)
    ]
    return f"{pressures} The worth of {listed(levers)}."


def borrowed_pressures(scenario: Scenario) -> str:
    """`borrowed_note` without the levers, for where their bases are told apart."""
    if is_thesis_island(scenario):
        return ""
    # A pressure that is off by default is not the thesis's, and one that the user has changed is their own.
    pressures = [
        SECTIONS[key].label.lower()
        for key in PRESSURES
        if PARAMETERS[f"{key}.enabled"].default
        and not any(parameter.key in scenario.changes for parameter in SECTIONS[key].parameters)
    ]
    borrowed = ["the birds' rates", *pressures, *([] if knows_catch(scenario) else ["the catch"])]
    colony = scenario.changes.get("colony.name", "this colony")
    return f"For {colony}, these are borrowed from Robben Island: {listed(borrowed)}."
