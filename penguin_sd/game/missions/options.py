"""What a player can buy in a mission. Each option sets one parameter of the model, for one year."""

from dataclasses import dataclass

from penguin_sd.model.parameters import CLOSURE, HAND_REARING, OILING_CONTROL, PARAMETERS, PREDATOR_CONTROL
from penguin_sd.words import percent

SHELTER = "artificial_nests.sheltered_share"
SPILL, ADULT_OUTBREAK, CHICK_OUTBREAK = EMERGENCIES = ("spill", "adult_outbreak", "chick_outbreak")
PRESSURES = {SPILL: "catastrophic_oil", ADULT_OUTBREAK: "adult_disease", CHICK_OUTBREAK: "chick_disease"}
"""The model's pressure behind each kind of emergency."""
CLOSE = "closure"


@dataclass(frozen=True)
class Option:
    """An action for a year, or a response to an emergency. A mission's file gives its cost."""

    key: str
    label: str
    answers: str
    """The briefing's sign that an action answers, or the kind of emergency that a response does."""
    parameter: str
    value: float
    effect: str
    """What it does, with its own `{value}`, the `{usual}` one that it replaces, and the `{cut}` between them."""
    is_steady: bool = False
    """It pays about the same whatever its sign says, so that sign is never a warning."""
    cost: int = 0

    def explained(self, usual: float) -> str:
        show = PARAMETERS[self.parameter].show
        cut = percent(1 - self.value / usual if usual else 0)
        return self.effect.format(value=show(self.value), usual=show(usual), cut=cut)


def _by_key(*options: Option) -> dict[str, Option]:
    return {option.key: option for option in options}


# fmt: off
ACTIONS = _by_key(
    Option(CLOSE, "Close the fishing grounds", "fleet", CLOSURE, 1,
           "Leaves the fish near the island for eggs and chicks."),
    Option("oil_patrols", "Patrol for oil", "oil", OILING_CONTROL, 1,
           "Oiled birds seldom breed again, so this pays for years."),
    Option("predator_control", "Trap cats and rats", "cats", PREDATOR_CONTROL, 1,
           "Saves eggs and chicks, about as many in any year.", is_steady=True),
    Option("seal_guard", "Drive off the seals", "seals", "seals.adult_multiplier", 0.95,
           "Saves grown birds at sea. Useless when seals are few."),
    Option("shelter", "Shelter the nests", "weather", SHELTER, 1,
           "Keeps floods and heat off. Useless in a calm year."),
    Option("hand_rearing", "Hand-rear weak chicks", "fish", HAND_REARING, 100,
           "Takes in up to {value} that would have died.", is_steady=True),
)

RESPONSES = _by_key(
    Option("rear_orphans", "Hand-rear orphaned chicks", SPILL, HAND_REARING, 150,
           "Takes in up to {value} that would have died."),
    Option("clean_more", "Open a second cleaning station", SPILL, "rehabilitation.released_share", 0.98,
           "{value} of oiled birds live, in place of {usual}. Few of them breed again."),
    Option("evacuate", "Ship clean birds to safety", SPILL, "catastrophic_oil.adults_oiled", 0.12,
           "{cut} fewer are oiled. Birds that stay clean go on breeding."),
    Option("treat_sick", "Treat the sick birds", ADULT_OUTBREAK, "adult_disease.duration_months", 2,
           "The outbreak lasts {value}, in place of {usual}."),
    Option("quarantine", "Treat and quarantine", ADULT_OUTBREAK, "adult_disease.duration_months", 1,
           "The outbreak lasts {value}, in place of {usual}."),
    Option("rear_sick_chicks", "Hand-rear sick chicks", CHICK_OUTBREAK, HAND_REARING, 80,
           "Takes in up to {value} that would have died."),
    Option("dose_nests", "Dose every nest", CHICK_OUTBREAK, "chick_disease.duration_months", 1,
           "The outbreak lasts {value}, in place of {usual}."),
)
# fmt: on
