"""One scenario against another, future by future."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from penguin_sd.analysis.comparison.names import quoted
from penguin_sd.model.results import OUTPUTS, Results, noun, spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers
from penguin_sd.words import chance, estimate, signed_estimate, signed_share

ONE_FUTURE = "in a single future, which may be far from typical"


@dataclass(frozen=True)
class PairedDifference:
    """A scenario's count less the reference's, over the futures that both have."""

    measure: str
    year: int
    reference_year: int
    runs: int
    same_luck: bool
    """If not, the range and the chances hold the difference in luck too."""
    mean: float
    mean_low: float | None
    mean_high: float | None
    """The 95% interval of the mean, which narrows with more futures. A single future gives none."""
    p05: float
    median: float
    p95: float
    chance_of_gain: float
    chance_of_loss: float

    def sentence(self, name: str, reference_name: str) -> str:
        """The average gain in words, given the names of the scenario and of its reference."""
        return difference_in_words(self, quoted(name), quoted(reference_name))


def difference_in_words(
    gain: PairedDifference,
    subject: str,
    against: str,
    size_ratio: Mapping[str, float] | None = None,
    stress: Callable[[str], str] = str,
) -> str:
    """As an average, or as a share if the limits of the `size_ratio` are given. `stress` sets the main figure."""
    things = noun(gain.measure)
    if gain.year != gain.reference_year:
        against += f" has in {gain.reference_year}"
    if not (gain.chance_of_gain or gain.chance_of_loss):
        return f"{subject} has {stress(f'as many {things}')} in {gain.year} as {against}, in every future."
    if size_ratio:
        low, middle, high = (signed_share(size_ratio[limit] - 1) for limit in ("p05", "median", "p95"))
        size = "" if middle == "0%" else f"{middle[1:]} {'more' if middle[0] == '+' else 'fewer'} {things}"
        typical = f"or {signed_estimate(gain.median)} in the middle future"
    else:
        more = f"{'more' if gain.mean > 0 else 'fewer'} {things}"
        birds = estimate(abs(gain.mean))
        size = "" if birds == "0" else f"{birds} {more.removesuffix('s') if birds == '1' else more}"
        low, high, typical = signed_estimate(gain.p05), signed_estimate(gain.p95), "on average"
    figure = stress(f"about {size or f'as many {things}'}")
    opening = f"{subject} gives {figure} in {gain.year} {'than' if size else 'as'} {against}"
    if gain.mean_low is None:
        return f"{opening}, {ONE_FUTURE}."
    if gain.mean_low == gain.mean_high:
        return f"{opening}."
    return (
        f"{opening}, {typical}. In 9 of 10 futures the difference is between {low} and {high}; "
        f"it comes out ahead in {chance(gain.chance_of_gain)}."
    )


def share_luck(scenario: Scenario, reference: Scenario) -> bool:
    """Whether each future meets the same draws in the same calendar year."""
    if not (scenario["run.random"] or reference["run.random"]):
        return True
    return all(scenario[key] == reference[key] for key in ("run.random", "run.seed", "run.start_year"))


def shared_years(scenario: Scenario, reference: Scenario) -> range:
    """The Januaries that both reach; none unless a whole year lies between them."""
    first, last = max(scenario.start_year, reference.start_year), min(scenario.end_year, reference.end_year)
    return range(first, last + 1) if last > first else range(0)


def compared_years(scenario: Scenario, reference: Scenario) -> tuple[int, int]:
    """The last January that both reach; or each one's own last, if they have no year in common."""
    if years := shared_years(scenario, reference):
        return years[-1], years[-1]
    return scenario.end_year, reference.end_year


def count_in(results: Results, measure: str, year: int) -> Numbers:
    """Each run's count in a January; for a yearly total, its sum over the years before."""
    elapsed = year - results.scenario.start_year
    if measure == "adults" and year == results.scenario.end_year:
        return results.final_adults
    yearly = results.array(measure)
    counts: Numbers = yearly[:elapsed].sum(axis=0) if OUTPUTS[measure].is_total else yearly[elapsed]
    return counts


def paired_difference(results: Results, reference: Results, measure: str = "adults") -> PairedDifference:
    """What `results` gains over `reference` in one of the `OUTPUTS`."""
    year, reference_year = compared_years(results.scenario, reference.scenario)
    runs = min(results.runs, reference.runs)
    gains = count_in(results, measure, year)[:runs] - count_in(reference, measure, reference_year)[:runs]
    return difference_from(gains, results.scenario, reference.scenario, measure)


def difference_from(
    gains: Numbers, scenario: Scenario, reference: Scenario, measure: str
) -> PairedDifference:
    found = {name: float(value) for name, value in spread(gains).items()}
    mean = found["mean"]
    by_chance = scenario["run.random"] or reference["run.random"]
    margin = _margin(gains, found["max"] - found["min"]) if by_chance else 0.0
    return PairedDifference(
        measure,
        *compared_years(scenario, reference),
        runs=len(gains),
        same_luck=share_luck(scenario, reference),
        mean=mean,
        mean_low=None if margin is None else mean - margin,
        mean_high=None if margin is None else mean + margin,
        p05=found["p05"],
        median=found["median"],
        p95=found["p95"],
        chance_of_gain=float(np.mean(gains > 0)),
        chance_of_loss=float(np.mean(gains < 0)),
    )


def _margin(gains: Numbers, width: float) -> float | None:
    """Half of Student's 95% interval of the mean."""
    from scipy.special import stdtrit

    if len(gains) < 2:
        return None
    if not width:
        return 0.0
    # In units of the range, since the squares of a boundless colony overflow.
    scaled = gains / width
    scaled -= scaled.mean()
    variance = np.square(scaled, out=scaled).sum() / (len(gains) - 1)
    return float(stdtrit(len(gains) - 1, 0.975) * np.sqrt(variance / len(gains)) * width)
