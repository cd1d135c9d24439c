"""A comparison's answer in sentences. On a fitted colony they give ratios and medians, since means mislead."""

from collections.abc import Callable

from penguin_sd.analysis.comparison.names import quoted
from penguin_sd.analysis.comparison.paired import ONE_FUTURE, difference_in_words
from penguin_sd.analysis.comparison.pairing import Pairing
from penguin_sd.model.evidence import is_fitted
from penguin_sd.model.results import noun
from penguin_sd.words import chance, counted, estimate, whole

Style = Callable[[str], str]


def findings(comparison: Pairing, measure: str = "adults") -> list[str]:
    """Colony by colony: how its reference ends, each other scenario against that, and the chosen risk."""
    found = []
    for reference, others in comparison.groups.items():
        found.append(_course(comparison, reference, measure))
        found += [gain_sentence(comparison, index, measure) for index in others]
        if comparison.under_pairs:
            found.append(_risk_sentence(comparison, reference, *others))
    return found


def _course(comparison: Pairing, index: int, measure: str) -> str:
    scenario, final = comparison.members[index].scenario, comparison.final(index)
    if measure == "adults":
        start, end = scenario["colony.initial_adults"], final["final_adults"]
    else:
        yearly = comparison.spread(index, measure)
        start, end = yearly["median"][0], {name: values[-1] for name, values in yearly.items()}
    shown = estimate if is_fitted(scenario) else whole
    # A fitted start is not the last count, which has its own error.
    at_first = f"an estimated {estimate(start)}" if is_fitted(scenario) else whole(start)
    opening = (
        f"{quoted(comparison.members[index].short_name)} goes from {at_first} {noun(measure)} in "
        f"{scenario.start_year} to {shown(end['median'])} in {scenario.end_year}"
    )
    if not end["max"] and not start:
        return f"{opening}: the colony is empty in every future."
    if not scenario["run.random"]:
        return f"{opening}, with chance events switched off."
    if scenario["run.runs"] == 1:
        return f"{opening}, {ONE_FUTURE}."
    return (
        f"{opening} in the middle future. 9 in 10 futures end between {shown(end['p05'])} and "
        f"{shown(end['p95'])}, and the chance of a decline is {chance(final['p_below']['100'])}."
    )


def leading_ratio(comparison: Pairing, index: int, measure: str) -> dict[str, float] | None:
    """The limits of the ratio of size, where a gain is to be told as that and not as an average."""
    pair = comparison.members[index], comparison.members[comparison.reference_of(index)]
    if any(is_fitted(each.scenario) for each in pair) and (ratios := comparison.final_ratios(index, measure)):
        return ratios.size
    return None


def gain_sentence(
    comparison: Pairing, index: int, measure: str = "adults", name: Style = quoted, stress: Style = str
) -> str:
    """One scenario against its reference. `name` sets a scenario's name, and `stress` the main figure."""
    subject, against = (
        name(comparison.members[each].short_name) for each in (index, comparison.reference_of(index))
    )
    ratio = leading_ratio(comparison, index, measure)
    return difference_in_words(comparison.gain(index, measure), subject, against, ratio, stress)


def close_chance(probability: float) -> str:
    """For chances that stand side by side, where tenths would turn 46 and 44 in 100 into 5 and 4 in 10."""
    return f"{round(probability * 100)} in 100" if 0.01 <= probability <= 0.99 else chance(probability)


def _risk_sentence(comparison: Pairing, *indices: int) -> str:
    """The risk of ever falling under the comparison's number of pairs, for some scenarios of one colony."""
    members = [comparison.members[index] for index in indices]
    ends = {member.scenario.end_year for member in members}
    risks = [
        f"{close_chance(comparison.yearly_risk_under(index)['p_ever_under'][-1])} with {quoted(member.short_name)}"
        for index, member in zip(indices, members, strict=True)
    ]
    return (
        f"The risk of falling under {counted(comparison.under_pairs or 0, 'pairs')} by "
        f"{min(ends) if len(ends) == 1 else 'the end'} is {'; '.join(risks)}."
    )
