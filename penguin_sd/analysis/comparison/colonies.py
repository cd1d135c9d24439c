"""What each scenario of a comparison is set against: always a scenario of its own colony."""

from collections.abc import Sequence
from dataclasses import dataclass

from penguin_sd.analysis.comparison.names import distinct, shortened
from penguin_sd.analysis.comparison.paired import shared_years
from penguin_sd.analysis.timing import takes_action
from penguin_sd.model.evidence import is_fitted, place
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Schedule

_RECORDS = [key for key, declared in PARAMETERS.items() if declared.is_record]


@dataclass(frozen=True)
class Member:
    """One scenario's part in a comparison.

    Attributes:
        scenario: The scenario.
        name: Its name, with a number if an earlier one has the same.
        short_name: That name on one line, and cut to fit a sentence.
        colony: Its colony's name, which no other colony of the comparison has.
        reference: The index of the member that it is set against; None if it is its colony's reference.
    """

    scenario: Scenario
    name: str
    short_name: str
    colony: str
    reference: int | None


def same_colony(one: Scenario, other: Scenario) -> bool:
    """Whether a difference between the two can be called a gain or a loss.

    The name decides, with two exceptions. Files that name no colony give fits of one name, which their counts
    tell apart. And a colony that is fitted to today's counts is not the thesis's colony of decades before.
    """
    if (place(one) or one["colony.name"]) != (place(other) or other["colony.name"]):
        return False
    if (is_fitted(one) or is_fitted(other)) and not shared_years(one, other):
        return False
    counts, other_counts = _counts(one), _counts(other)
    return not (counts and other_counts) or bool(counts & other_counts)


def _counts(scenario: Scenario) -> set[tuple[str, int, float]]:
    """The past counts that a scenario carries, each with its record's key and its year."""
    records = {key: value for key in _RECORDS if isinstance(value := scenario[key], Schedule)}
    return {(key, *count) for key, record in records.items() for count in record.steps}


def by_colony(scenarios: Sequence[Scenario]) -> dict[str, list[int]]:
    """Each colony's name, and the indices of its scenarios. The first scenario's colony comes first."""
    groups: list[list[int]] = []
    for index, scenario in enumerate(scenarios):
        fitting = (group for group in groups if all(same_colony(scenarios[each], scenario) for each in group))
        if group := next(fitting, None):
            group.append(index)
        else:
            groups.append([index])
    firsts = [scenarios[group[0]] for group in groups]
    names = [shortened(first["colony.name"]) for first in firsts]
    dated = [
        f"{name} from {first.start_year}" if names.count(name) > 1 else name
        for name, first in zip(names, firsts, strict=True)
    ]
    return dict(zip(distinct(dated), groups, strict=True))


def members_of(scenarios: Sequence[Scenario]) -> tuple[Member, ...]:
    """The scenarios, then a doing nothing for each colony that has no reference among them.

    The first scenario is the reference for the others of its colony. Elsewhere it is the first that takes no action.
    """
    colonies = by_colony(scenarios)
    everyone = list(scenarios)
    parts: dict[int, tuple[str, int]] = {}
    for colony, group in colonies.items():
        leads = group[0] == 0 and (len(group) > 1 or len(colonies) == 1)
        idle = (index for index in group if not takes_action(scenarios[index]))
        reference = 0 if leads else next(idle, len(everyone))
        if reference == len(everyone):
            everyone.append(doing_nothing_at(colony, scenarios[group[0]]))
        parts |= dict.fromkeys([*group, reference], (colony, reference))
    names = distinct([scenario.name for scenario in everyone])
    short_names = distinct([shortened(name) for name in names])
    return tuple(
        Member(
            everyone[index],
            names[index],
            short_names[index],
            colony,
            None if reference == index else reference,
        )
        for index, (colony, reference) in sorted(parts.items())
    )


def doing_nothing_at(colony: str, scenario: Scenario) -> Scenario:
    """The scenario's doing nothing, named so as to tell it from another colony's."""
    nothing = scenario.doing_nothing()
    return nothing.renamed(f"{nothing.name} at {colony}")
