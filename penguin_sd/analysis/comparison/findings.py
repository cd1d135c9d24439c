"""Where a colony is heading, and how scenarios differ, in the sentences that every page and export shares."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from penguin_sd.analysis.comparison.paired import difference_in_words
from penguin_sd.analysis.timing import takes_action
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun
from penguin_sd.report import paragraph, sentence, stress
from penguin_sd.words import SLIGHT_CHANCE, close_chance, counted, estimate, quoted

if TYPE_CHECKING:
    from penguin_sd.analysis.comparison.compare import Comparison

Spread = Mapping[str, Numbers]
"""An output's percentiles by year, as `Results.spread` gives them."""

# --- One scenario.

IN_A_BAND = "Each line is the middle of many possible futures, in a band that holds 9 in 10."


def lone_future_note(scenario: Scenario) -> str:
    """Why there is no range to give; empty when there is one."""
    if not scenario["run.random"]:
        return "Chance events are switched off, so this is one average future, not a forecast."
    return "This is one possible future, not a forecast." if scenario["run.runs"] == 1 else ""


def course(subject: str, scenario: Scenario, spread: Spread, measure: str, count: float | None = None) -> str:
    """Such as "The colony falls from about 2,800 adults in 2023 to about 1,900 in 2043.".

    With the `count` of the first year it starts from that, and not from the futures' median.
    """
    first, last, things = spread["median"][0], spread["median"][-1], noun(measure)
    if count is not None:
        first, start = count, f"the {counted(count, things)} counted"
    elif spread["min"][0] == spread["max"][0]:
        start = counted(first, things)
    else:
        start = f"about {estimate(first)} {things}"
    verb = "goes" if estimate(first) == estimate(last) else "falls" if last < first else "grows"
    return sentence(
        f"{subject} {verb} from {start} in {scenario.start_year} to ",
        stress(about(last)),
        f" in {scenario.end_year}.",
    )


def about(birds: float) -> str:
    """Such as "about 1,900", or "none"."""
    return "none" if estimate(birds) == "0" else f"about {estimate(birds)}"


def final_range(scenario: Scenario, spread: Spread) -> str:
    low, high = estimate(spread["p05"][-1]), estimate(spread["p95"][-1])
    return lone_future_note(scenario) or f"In 9 of 10 futures it ends between {low} and {high}."


# --- A comparison. An `index` counts its members.


def findings(comparison: Comparison, measure: str = "adults") -> list[str]:
    """Colony by colony: how its reference ends, each other scenario against that, and the risks."""
    found = []
    for reference, others in comparison.groups.items():
        found += [
            outlook(comparison, reference, measure),
            *(gain_sentence(comparison, index, measure) for index in others),
            loss_finding(comparison, reference, *others),
            risk_finding(comparison, reference, *others),
        ]
    return list(filter(None, found))


def outlook(comparison: Comparison, index: int, measure: str) -> str:
    member, spread = comparison.members[index], comparison.spread(index, measure)
    colony = "the colony" if member.colony in member.short_name else member.colony
    subject = f"With {quoted(member.short_name)}, {colony}"
    return paragraph(course(subject, member.scenario, spread, measure), final_range(member.scenario, spread))


def gain_sentence(comparison: Comparison, index: int, measure: str, subject: str = "") -> str:
    """One scenario against its reference. The `subject` is by default its name."""
    subject = subject or quoted(comparison.short_names[index])
    against = quoted(comparison.members[comparison.reference_of(index)].short_name)
    gain, ratios = comparison.gain(index, measure), comparison.final_ratios(index, measure)
    return difference_in_words(gain, subject, against, ratios.size if ratios else None)


def loss_finding(comparison: Comparison, *indices: int) -> str:
    """The chance of losing the colony in some of its scenarios; empty if it is slight in all of them."""
    lost = {index: shares[max(shares)] for index in indices if (shares := comparison.p_lost(index))}
    if max(lost.values(), default=0) < SLIGHT_CHANCE:
        return ""
    return _chances("The chance that the colony is lost", comparison, lost)


def risk_finding(comparison: Comparison, *indices: int) -> str:
    """The risk of ever falling under the comparison's number of pairs; empty if it has none."""
    if not comparison.under_pairs:
        return ""
    risks = {index: comparison.yearly_risk_under(index)["p_ever_under"][-1] for index in indices}
    return _chances(
        f"The risk of falling under {counted(comparison.under_pairs, 'pairs')}", comparison, risks
    )


def _chances(event: str, comparison: Comparison, by_index: Mapping[int, float]) -> str:
    members = {comparison.members[index]: share for index, share in by_index.items()}
    idle = [member for member in members if not takes_action(member.scenario)]
    end, *other_ends = {member.scenario.end_year for member in members}
    each = (
        f"{close_chance(share)} with {'no action' if idle == [member] else quoted(member.short_name)}"
        for member, share in members.items()
    )
    return f"{event} by {'the end' if other_ends else end} is {'; '.join(each)}."
