"""A game's numbers and choices, as a player reads them."""

from penguin_sd.game.rules import Choices, GameSetup
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.words import listed


def choices_in_words(setup: GameSetup, choices: Choices, year: int) -> str:
    resting = setup.resting(year)
    moved = [
        f"{full_label(control).lower()} {PARAMETERS[control].show(value)}"
        for control, value in choices.items()
        if value != resting[control]
    ]
    return listed(moved) or "to do nothing"
