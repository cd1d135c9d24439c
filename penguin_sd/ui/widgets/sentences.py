"""Results in a manager's sentences."""

from penguin_sd.analysis.comparison.paired import PairedDifference
from penguin_sd.model.results import Results, noun
from penguin_sd.words import counted, signed, whole


def lone_future_note(results: Results) -> str:
    """Why there is no range to give; empty when there is one."""
    if not results.scenario["run.random"]:
        return "Chance events are switched off, so this is one average future, not a forecast."
    return "This is one possible future, not a forecast." if results.runs == 1 else ""


def course(results: Results, measure: str) -> str:
    """Such as "falls from 2,822 adults in 2023 to **about 1,943** in 2043"."""
    medians, scenario = results.spread(measure)["median"], results.scenario
    first, last = round(medians[0]), round(medians[-1])
    verb = "goes" if first == last else "falls" if last < first else "grows"
    return (
        f"{verb} from {whole(first)} {noun(measure)} in {scenario.start_year} "
        f"to **{f'about {whole(last)}' if last else 'none'}** in {scenario.end_year}"
    )


def final_range(results: Results, measure: str) -> str:
    spread = results.spread(measure)
    low, high = whole(spread["p05"][-1]), whole(spread["p95"][-1])
    return lone_future_note(results) or f"In 9 of 10 futures it ends between {low} and {high}."


def gain_in_words(gain: PairedDifference) -> str:
    """Such as "**about 151 more adults** in 2043"."""
    if not round(gain.mean):
        return f"**about as many {noun(gain.measure)}** in {gain.year}"
    direction = "more" if gain.mean > 0 else "fewer"
    return f"**about {counted(abs(gain.mean), f'{direction} {noun(gain.measure)}')}** in {gain.year}"


def against(gain: PairedDifference, reference: str) -> str:
    return f"{gain_in_words(gain)} {'than' if round(gain.mean) else 'as'} {reference}"


def gain_range(gain: PairedDifference, results: Results) -> str:
    low, high = signed(gain.p05), signed(gain.p95)
    return lone_future_note(results) or f"In 9 of 10 futures the difference is between {low} and {high}."
