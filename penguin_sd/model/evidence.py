"""What each action's worth rests on at a colony, and what a colony still borrows from Robben Island."""

import re
from enum import StrEnum
from statistics import fmean, stdev
from typing import Any, NamedTuple

from penguin_sd.model.parameters import (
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
from penguin_sd.words import listed

CLOSURE_BASES = ("experiment", "maram", "food")
"""The rival bases of closure, in the order in which they are offered."""

_EXPERIMENT_AT = ("robben", "dassen")
_SEALS_AT = ("dyer",)
# MARAM's yearly growth for always closed against closed in half of the years (FISHERIES/2021/JUN/SWG-PEL/41).
_MARAM_HALF = {"robben": 0.0025, "dassen": -0.0025, "bird": 0.0, "st croix": 0.005}
_MARAM = {colony: 2 * growth for colony, growth in _MARAM_HALF.items()}
# Where MARAM gave no figure, we draw one from the spread of its four.
_MARAM_MEAN, _MARAM_SD = round(fmean(_MARAM.values()), 6), round(stdev(_MARAM.values()), 6)


class Footing(StrEnum):
    MEASURED = "measured here"
    BORROWED = "borrowed from another colony"
    JUDGED = "expert judgement"
    ASSUMED = "our assumption"
    OWN = "set by hand"


class ActionBasis(NamedTuple):
    footing: Footing
    evidence: str
    """A sentence or two, with the source."""


def place(scenario: Scenario) -> str:
    """The colony's name without its trimmings: "St. Croix Island" is "st croix"."""
    words = re.findall(r"\w+", scenario["colony.name"].casefold())
    return " ".join(word for word in words if word not in ("island", "isl", "is", "eiland"))


def with_evidence(scenario: Scenario) -> Scenario:
    """The scenario with each lever on the field evidence for its colony.

    A basis already chosen for closure or oiling is kept. The predator is always the colony's own: Dyer's seals
    do not follow its values to another colony.
    """
    colony = place(scenario)
    bases = {
        CLOSURE_BASIS: "experiment",
        OILING_BASIS: "range",
        PREDATOR_BASIS: "seals" if colony in _SEALS_AT else "cats",
    }
    local: dict[str, Any] = {
        "evidence.closure_borrowed": colony not in _EXPERIMENT_AT,
        "evidence.closure_growth": _MARAM.get(colony, _MARAM_MEAN),
        "evidence.closure_growth_sd": 0 if colony in _MARAM else _MARAM_SD,
    }
    chosen = {key: scenario[key] for key in (CLOSURE_BASIS, OILING_BASIS) if key in scenario.changes}
    return scenario.with_values(bases | local | chosen)


def is_fitted(scenario: Scenario) -> bool:
    """Whether its futures carry unexplained change, which skews them so far that means of birds mislead."""
    return bool(scenario["unexplained.enabled"])


def draws_its_worth(scenario: Scenario) -> bool:
    """Whether the futures themselves hold the doubt about the levers. Those of the thesis hold only luck."""
    return not any(scenario[key] == PARAMETERS[key].default for key in (OILING_BASIS, PREDATOR_BASIS))


def on_the_ground(scenario: Scenario, action: str) -> str:
    """What an action is in practice, in one line."""
    seals = scenario[PREDATOR_BASIS] == "seals"
    return {
        CLOSURE: "No sardine or anchovy fishing nearby.",
        OILING_CONTROL: "Patrols and rules against small spills.",
        PREDATOR_CONTROL: "Removing seals that kill penguins." if seals else "Removing cats and rats.",
        ARTIFICIAL_NESTS: "Nest boxes in place of open nests.",
        HAND_REARING: "Raising abandoned chicks and releasing them.",
    }[action]


def action_basis(scenario: Scenario, action: str) -> ActionBasis:
    """What an action's worth rests on in this scenario, going by its values and not by its colony's name alone."""
    if changed := _set_by_hand(scenario, action):
        labels = listed([f"“{PARAMETERS[key].label}”" for key in changed])
        return ActionBasis(Footing.OWN, f"This scenario has its own value for {labels}.")
    if action == CLOSURE:
        return _closure_basis(scenario)
    if action == OILING_CONTROL:
        how_much = (
            "We found no recent rate of oiling, and no measure of what a programme prevents."
            if scenario[OILING_BASIS] == "range"
            else "We assume that full control prevents all of the thesis's small spills."
        )
        return ActionBasis(Footing.ASSUMED, how_much)
    if action == PREDATOR_CONTROL:
        return ActionBasis(
            Footing.ASSUMED,
            {
                "thesis": "The thesis names the lever but gives no figure. We use its low abundance of cats.",
                "cats": "Cats killed at least 9% of Dassen's chicks in 1985. We found no measure of removal.",
                "seals": "Seals took 2–7% of Dyer's adults a year (Makhado et al. 2013). "
                "We found no measure of removal.",
            }[scenario[PREDATOR_BASIS]],
        )
    return ActionBasis(
        Footing.BORROWED,
        {
            ARTIFICIAL_NESTS: "Artificial nests raised 16.5% more chicks than natural ones (Pichegru et al. 2024).",
            HAND_REARING: "73–91% of the chicks taken in were released, and then survived much as wild ones do "
            "(Sherley et al. 2014).",
        }[action],
    )


def _set_by_hand(scenario: Scenario, action: str) -> list[str]:
    """The values of the evidence that an action reads, and that are no longer the ones that we cite."""
    if action == CLOSURE and scenario[CLOSURE_BASIS] == "maram":
        cited = {
            "evidence.closure_growth": (*_MARAM.values(), _MARAM_MEAN),
            "evidence.closure_growth_sd": (0, _MARAM_SD),
        }
        return [key for key, values in cited.items() if scenario[key] not in values]
    read = {
        CLOSURE: "closure_chick_gain" if scenario[CLOSURE_BASIS] == "experiment" else None,
        OILING_CONTROL: "oiling_" if scenario[OILING_BASIS] == "range" else None,
        PREDATOR_CONTROL: {"cats": "cat_", "seals": "seal_"}.get(scenario[PREDATOR_BASIS]),
        ARTIFICIAL_NESTS: "nest_",
        HAND_REARING: "hand_reared_",
    }[action]
    return [
        key for key in scenario.changes if read and key.startswith(f"evidence.{read}") and key != OILING_BASIS
    ]


def _closure_basis(scenario: Scenario) -> ActionBasis:
    if scenario[CLOSURE_BASIS] == "experiment":
        found = (
            "At Robben and Dassen in 2008–18, about 5 more chicks in 100 survived in closed years "
            "(Sydeman et al. 2021). Other analyses of the same data give 1 to 10."
        )
        if scenario["evidence.closure_borrowed"]:
            return ActionBasis(Footing.BORROWED, f"{found} For this colony we double the doubt.")
        return ActionBasis(Footing.MEASURED if place(scenario) in _EXPERIMENT_AT else Footing.BORROWED, found)
    if scenario[CLOSURE_BASIS] == "maram":
        judged = "The fishery scientists of MARAM (2021) weighed every measured response"
        doubled = "They compared always closed with half closed, so we double their figure."
        if scenario["evidence.closure_growth"] == _MARAM.get(place(scenario)):
            return ActionBasis(Footing.JUDGED, f"{judged}, and gave no range. {doubled}")
        return ActionBasis(
            Footing.BORROWED, f"{judged} at four colonies. This figure is not for this one. {doubled}"
        )
    pathway = "In the thesis, less catch leaves more fish for eggs and chicks, by expert opinion."
    if place(scenario) == "robben":
        return ActionBasis(Footing.JUDGED, pathway)
    return ActionBasis(Footing.BORROWED, f"{pathway} The pathway is Robben Island's.")


def borrowed_note(scenario: Scenario) -> str:
    """Which pressures and levers of another colony are still Robben Island's; empty for Robben Island."""
    if place(scenario) == "robben":
        return ""
    # A pressure that is off by default is not the thesis's, and one that the user has changed is their own.
    pressures = [
        SECTIONS[key].label.lower()
        for key in PRESSURES
        if PARAMETERS[f"{key}.enabled"].default
        and not any(parameter.key in scenario.changes for parameter in SECTIONS[key].parameters)
    ]
    borrowed = ["the birds' rates", *pressures, *([] if scenario.food_table else ["the catch"])]
    levers = [
        f"{PARAMETERS[lever].label.lower()} is {action_basis(scenario, lever).footing}" for lever in LEVERS
    ]
    return (
        f"For {scenario['colony.name']}, these are borrowed from Robben Island: {listed(borrowed)}. "
        f"The worth of {listed(levers)}."
    )
