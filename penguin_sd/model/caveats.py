"""What a reader must know before trusting a result, wherever it is shown."""

from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import PARAMETERS, PREDATOR_CONTROL
from penguin_sd.model.scenario import Scenario

PREDATOR_CONTROL_NOTE = (
    "What predator control is worth is our assumption: the thesis names the lever but gives no figure. "
    "Its rank among the levers rests on that."
)
HOPEFUL_NOTE = (
    "The thesis's rates are more hopeful than the counts. They lose about 2% of the colony a year, "
    "while Robben Island lost 5.4% a year from 2011 to 2023."
)
EXPERT_NOTE = (
    "The effects of food, predators and weather are expert opinion, not measurements. "
    "Use the results to compare choices, not as a forecast."
)


def caveats(*scenarios: Scenario) -> list[str]:
    """Plain sentences for these scenarios' results."""
    applies = {
        EXPERT_NOTE: True,
        STAND_IN_NOTE: any(scenario.food_table is None for scenario in scenarios),
        PREDATOR_CONTROL_NOTE: any(scenario[PREDATOR_CONTROL] != 0 for scenario in scenarios),
        HOPEFUL_NOTE: any(
            scenario["survival.adult"] == PARAMETERS["survival.adult"].default for scenario in scenarios
        ),
    }
    return [note for note, holds in applies.items() if holds]


EFFORT_NOTE = (
    "Effort points are illustrative: we made them up so that a budget forces a choice. They are not money."
)
