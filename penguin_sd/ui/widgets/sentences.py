"""Results in a manager's sentences."""

from penguin_sd.analysis.comparison.paired import PairedDifference
from penguin_sd.model.results import Results, noun
from penguin_sd.words import counted, estimate, signed_estimate, two_figures, whole


def lone_future_note(results: Results) -> str:
    """Why there is no range to give; empty when there is one."""
    if not results.scenario["run.random"]:
        return "Chance events are switched off, so this is one average future, not a forecast."
    return "This is one possible future, not a forecast." if results.runs == 1 else ""


def course(results: Results, measure: str) -> str:
    """Such as "falls from about 2,800 adults in 2023 to **about 1,900** in 2043"."""
    spread, scenario = results.spread(measure), results.scenario
    medians, is_known = spread["median"], spread["min"][0] == spread["max"][0]
    first, last = whole(medians[0]) if is_known else f"about {estimate(medians[0])}", estimate(medians[-1])
    verb = "goes" if estimate(medians[0]) == last else "falls" if medians[-1] < medians[0] else "grows"
    return (
        f"{verb} from {first} {noun(measure)} in {scenario.start_year} "
        f"to **{'none' if last == '0' else f'about {last}'}** in {scenario.end_year}"
    )


def final_range(results: Results, measure: str) -> str:
    spread = results.spread(measure)
    low, high = estimate(spread["p05"][-1]), estimate(spread["p95"][-1])
    return lone_future_note(results) or f"In 9 of 10 futures it ends between {low} and {high}."


def gain_in_words(gain: PairedDifference) -> str:
    """Such as "**about 150 more adults** in 2043", in the middle future."""
    if not round(gain.median):
        return f"**about as many {noun(gain.measure)}** in {gain.year}"
    size, direction = two_figures(abs(gain.median)) or 1, "more" if gain.median > 0 else "fewer"
    return f"**about {counted(size, f'{direction} {noun(gain.measure)}')}** in {gain.year}"


def against(gain: PairedDifference, reference: str) -> str:
    return f"{gain_in_words(gain)} {'than' if round(gain.median) else 'as'} {reference}"


def gain_range(gain: PairedDifference, results: Results) -> str:
    low, high = signed_estimate(gain.p05), signed_estimate(gain.p95)
    return lone_future_note(results) or f"In 9 of 10 futures the difference is between {low} and {high}."
