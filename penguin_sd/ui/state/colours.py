"""Which colour each of a visitor's scenarios keeps."""

from collections import Counter
from contextlib import suppress

from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.store import StoreError
from penguin_sd.ui.state.session import current_scenario, noted_mapping, workspace

_COLOURS, _UNKEPT = "colours", "unkept"


def colour_number(scenario: Scenario, colours: int) -> int:
    """A scenario's place in the palette. One place is for work in hand, and stays with it when it is kept."""
    kept = [each.scenario for each in workspace().kept_scenarios()]
    numbers = _colour_numbers(kept, colours)
    return numbers.get(_mark(scenario), numbers[_UNKEPT])


def _mark(scenario: Scenario) -> str:
    """By values and not by name or id, so that a colour outlasts renaming, and restoring a workspace."""
    return scenario.fingerprint[:16]


def _usual_number(scenario: Scenario) -> int | None:
    """For a scenario that takes one action alone, the place of that action's colour on Decide."""
    taken = [number for number, action in enumerate(ACTIONS) if action in scenario.changes]
    return taken[0] if len(taken) == 1 else None


def _colour_numbers(kept: list[Scenario], colours: int) -> dict[str, int]:
    remembered = {_UNKEPT: 0} | noted_mapping(_COLOURS)
    marks = [*map(_mark, kept), _UNKEPT]
    numbers = {mark: int(remembered[mark]) for mark in marks if remembered.get(mark) in range(colours)}
    newcomers = [mark for mark in marks if mark not in numbers]
    if newcomers and _UNKEPT in numbers and (in_hand := _mark(current_scenario())) in newcomers:
        numbers[in_hand] = numbers.pop(_UNKEPT)
    usual = {_mark(each): _usual_number(each) for each in kept}
    for mark in marks:
        if mark not in numbers:
            uses = Counter(number for holder, number in numbers.items() if holder != _UNKEPT)
            held, wanted = numbers.get(_UNKEPT), usual.get(mark)
            # A plan in hand has been seen in its colour, so it does not give that up.
            if wanted == held and any(action in current_scenario().changes for action in ACTIONS):
                wanted = None
            ranks = [(uses[each], each != wanted, each == held) for each in range(colours)]
            numbers[mark] = ranks.index(min(ranks))
            if numbers[mark] == wanted == held:
                del numbers[_UNKEPT]
    if numbers != remembered:
        with suppress(StoreError):  # A full disk must not stop a chart from being drawn.
            workspace().remember(_COLOURS, numbers)
    return numbers
