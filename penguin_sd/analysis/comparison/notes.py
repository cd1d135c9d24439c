"""Where a comparison is not like for like, or rests on little."""

from collections.abc import Iterator, Sequence

from penguin_sd.analysis.comparison.colonies import Member
from penguin_sd.analysis.comparison.paired import compared_years, share_luck
from penguin_sd.analysis.timing import backdated_note, takes_action
from penguin_sd.model.parameters import ACTIONS, SECTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.words import listed

_FEW_RUNS = 100
_SOURCES_OF_LUCK = {"run.seed": "random seed", "run.start_year": "first year", "run.random": "chance events"}


def comparison_notes(members: Sequence[Member]) -> list[str]:
    """Each note once, with all the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for member in members:
        notes = list(_slight(member.scenario))
        if member.reference is not None:
            reference = members[member.reference]
            unlike = _unlike(member.scenario, reference.scenario)
            notes[:0] = [f" against “{reference.short_name}”: {way}" for way in unlike]
        for note in notes:
            about.setdefault(note, []).append(f"“{member.short_name}”")
    found = [listed(quoted) + note for note, quoted in about.items()]
    colonies = list(dict.fromkeys(member.colony for member in members))
    if len(colonies) > 1:
        found.insert(0, f"{listed(colonies)} are different colonies. A scenario is set only against its own.")
    return found


def levers_and_more_differ(scenario: Scenario, reference: Scenario) -> bool:
    """Another seed, start or length does not count, since each has a note of its own."""
    set_aside = [*ACTIONS, *(setting.key for setting in SECTIONS["run"].parameters)]
    if not takes_action(reference):
        # Doing nothing never reads what the actions are worth.
        set_aside += [setting.key for setting in SECTIONS["evidence"].parameters]
    more_differs = any(change.key not in set_aside for change in scenario.differences(reference))
    return more_differs and any(scenario[lever] != reference[lever] for lever in ACTIONS)


def _unlike(scenario: Scenario, reference: Scenario) -> Iterator[str]:
    if levers_and_more_differ(scenario, reference):
        yield "they differ in more than the levers, so the difference is not the levers' doing alone."
    if not share_luck(scenario, reference):
        causes = [cause for key, cause in _SOURCES_OF_LUCK.items() if scenario[key] != reference[key]]
        yield (
            f"they differ in {listed(causes)}, so they do not meet the same luck. The range of the "
            "difference holds luck as well as the effect of the changes."
        )
    year, reference_year = compared_years(scenario, reference)
    if year != reference_year:
        yield f"they have no year in common, so the difference sets each one's end against {reference_year}."
    elif scenario.end_year != reference.end_year:
        yield (
            f"they end in different years. The difference is for {year}, the last that both reach; "
            "outcomes and risks are for each one's own end."
        )
    if scenario["run.runs"] != reference["run.runs"]:
        shared = min(scenario["run.runs"], reference["run.runs"])
        yield f"the numbers of futures differ. The difference uses the first {shared:,}."
    if scenario["colony.initial_adults"] != reference["colony.initial_adults"]:
        yield "they start with different numbers of adults. Each one's risk is measured from its own start."


def _slight(scenario: Scenario) -> Iterator[str]:
    if backdated := backdated_note(scenario):
        yield f": {backdated}"
    if not scenario["run.random"]:
        yield ": chance events are off, so every future is the same, and there is no range or real risk."
        return
    if scenario["run.runs"] < _FEW_RUNS:
        yield f": with fewer than {_FEW_RUNS} futures, ranges and chances are rough."
    if scenario["food.sampling"] == "one_sample":
        yield ": all futures share one shuffle of the fish, so ranges leave out luck with food."
