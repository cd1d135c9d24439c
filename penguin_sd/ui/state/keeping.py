"""What a visitor keeps in their workspace: scenarios and their colours, costs, counts and answers about tables."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import urljoin, urlsplit

import streamlit as st

from penguin_sd.analysis.calibration.counts import Counts
from penguin_sd.analysis.costs import Costs
from penguin_sd.errors import InputError
from penguin_sd.files.counts_table import CountsFile
from penguin_sd.files.tables.columns import NO_ANSWERS, Answers
from penguin_sd.model.evidence import place
from penguin_sd.model.scenario import NAME_LENGTHS, Scenario
from penguin_sd.store import StoreError
from penguin_sd.store.notes import COSTS, COUNTS, TABLE_ANSWERS
from penguin_sd.store.workspace import MOST_KEPT_SCENARIOS
from penguin_sd.ui.state.session import current_scenario, noted_mapping, telling_name, workspace
from penguin_sd.ui.text import one_line

# --- Keeping scenarios in the visitor's workspace, and the names that they are kept under.

MOST_NAME_LETTERS = 80


def quoted_name(scenario: Scenario) -> str:
    return f"“{one_line(scenario.name, MOST_NAME_LETTERS)}”"


def in_hand() -> Scenario:
    """The current scenario, under the name that it should leave the page with."""
    scenario = current_scenario()
    return scenario.renamed(telling_name(scenario))


def keep_beside_others(scenario: Scenario) -> Scenario:
    """Keep it, with a number after its name if a different scenario has that name."""
    taken, name, number = workspace().kept_by_name(), scenario.name, 1
    while name in taken and taken[name].scenario.fingerprint != scenario.fingerprint:
        number += 1
        name = f"{scenario.name[: int(NAME_LENGTHS.high) - 10]} ({number})"
    return (taken.get(name) or workspace().keep(scenario.renamed(name))).scenario


def required_name(typed: str) -> str:
    if not typed.strip():
        raise InputError("A scenario needs a name. Type one, and try again.")
    return typed.strip()


def keep_all(scenarios: list[Scenario]) -> list[Scenario]:
    """Keep each beside the others; or none, if the workspace has no room for them all."""
    kept = [each.scenario for each in workspace().kept_scenarios()]
    if (excess := len({*kept, *scenarios}) - MOST_KEPT_SCENARIOS) > 0:
        raise InputError(
            f"A workspace keeps {MOST_KEPT_SCENARIOS} scenarios at most. Delete {excess} on Compare first."
        )
    with workspace().database.writing():
        return [keep_beside_others(scenario) for scenario in scenarios]


# --- Which colour each of a visitor's scenarios keeps.

_COLOURS, _UNKEPT = "colours", "unkept"


def colour_numbers(scenarios: Sequence[Scenario], colours: int) -> list[int]:
    """Each scenario's place in the palette. One place is for work in hand, and stays with it when it is kept."""
    kept = [each.scenario for each in workspace().kept_scenarios()]
    numbers = _numbers_by_mark(kept, colours)
    return [numbers.get(_mark(scenario), numbers[_UNKEPT]) for scenario in scenarios]


def _mark(scenario: Scenario) -> str:
    """By values and not by name or id, so that a colour outlasts renaming, and restoring a workspace."""
    return scenario.fingerprint[:16]


def _numbers_by_mark(kept: list[Scenario], colours: int) -> dict[str, int]:
    remembered = {_UNKEPT: 0} | noted_mapping(_COLOURS)
    marks = [*map(_mark, kept), _UNKEPT]
    numbers = {mark: int(remembered[mark]) for mark in marks if remembered.get(mark) in range(colours)}
    newcomers = [mark for mark in marks if mark not in numbers]
    if newcomers and _UNKEPT in numbers and (in_hand := _mark(current_scenario())) in newcomers:
        numbers[in_hand] = numbers.pop(_UNKEPT)
    for mark in marks:
        if mark not in numbers:
            # The least used colour, and of those one that the work in hand does not have.
            uses = Counter(number for holder, number in numbers.items() if holder != _UNKEPT)
            numbers[mark] = min(range(colours), key=lambda each: (uses[each], each == numbers.get(_UNKEPT)))
    if numbers != remembered:
        with suppress(StoreError):  # A full disk must not stop a chart from being drawn.
            workspace().remember(_COLOURS, numbers)
    return numbers


# --- The visitor's own costs, counts and answers about tables.


def costs_for(scenario: Scenario) -> Costs:
    """Those of the scenario's colony. A colony with none yet has the currency that was used last."""
    by_colony = COSTS.read(workspace()) or {}
    last = next(reversed(by_colony.values()), Costs())
    return by_colony.get(place(scenario), Costs(last.currency))


def keep_costs(scenario: Scenario, costs: Costs) -> None:
    by_colony = COSTS.read(workspace()) or {}
    others = {colony: each for colony, each in by_colony.items() if colony != place(scenario)}
    COSTS.write(workspace(), others | {place(scenario): costs})


def kept_counts() -> CountsFile | None:
    return COUNTS.read(workspace())


def keep_counts(found: CountsFile) -> None:
    COUNTS.write(workspace(), found)


def forget_counts() -> None:
    COUNTS.write(workspace(), None)


def name_of(counts: Counts) -> str:
    return f"{counts.colony}: {counts.kind.label.lower()}"


def kept_answers(table: str) -> Answers:
    """How the visitor said to read the table with this `table_key`."""
    return (TABLE_ANSWERS.read(workspace()) or {}).get(table, NO_ANSWERS)


def keep_answers(table: str, answers: Answers) -> None:
    others = {key: each for key, each in (TABLE_ANSWERS.read(workspace()) or {}).items() if key != table}
    TABLE_ANSWERS.write(workspace(), others if answers == NO_ANSWERS else others | {table: answers})


# --- The app's own address, for links.

THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def own_addresses() -> list[str]:
    """The app's home page as others can reach it, the likeliest first. A workshop's host sees it as localhost."""
    seen = st.context.url
    home = urlsplit(urljoin(seen if isinstance(seen, str) else "http://localhost:8501/", "./"))
    if home.hostname in THIS_COMPUTER and st.get_option("server.address") in ("0.0.0.0", "::"):
        from penguin_sd.ui.server.guards import local_addresses

        port = f":{home.port}" if home.port else ""
        if found := [home._replace(netloc=address + port).geturl() for address in local_addresses()]:
            return found
    return [home.geturl()]
