"""Where one scenario's colony is heading, in the sentences that every page and export shares."""

from collections.abc import Mapping

from penguin_sd.model.declaration import Numbers
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun
from penguin_sd.report import sentence, stress
from penguin_sd.words import counted, estimate

Spread = Mapping[str, Numbers]
"""An output's percentiles by year, as `Results.spread` gives them."""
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
