"""One scenario against another, future by future."""

from dataclasses import dataclass

import numpy as np

from penguin_sd.model.results import OUTPUTS, Results, noun, spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Numbers
from penguin_sd.words import chance, signed, whole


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
        counted = noun(self.measure)
        against, when = f"“{reference_name}”", f" in {self.year}"
        if self.year != self.reference_year:
            against += f" has in {self.reference_year}"
        if not (self.chance_of_gain or self.chance_of_loss):
            return f"“{name}” has as many {counted}{when} as {against}, in every future."
        size = f"{whole(abs(self.mean))} {'more' if self.mean >= 0 else 'fewer'}"
        if not round(self.mean):
            opening = f"“{name}” has about as many {counted}{when} as {against}"
        else:
            opening = f"“{name}” has {size} {counted}{when} than {against}"
        if self.mean_low is None or self.mean_high is None:
            return f"{opening}, in a single future, which may be far from typical."
        if self.mean_low == self.mean_high:
            return f"{opening}."
        doubt = " That is too small to tell from luck." if self.mean_low < 0 < self.mean_high else ""
        return (
            f"{opening}, on average.{doubt} In 9 of 10 futures the difference is between {signed(self.p05)} "
            f"and {signed(self.p95)}; it comes out ahead in {chance(self.chance_of_gain)}."
        )


def share_luck(scenario: Scenario, reference: Scenario) -> bool:
    """Whether each future meets the same draws in the same calendar year."""
    if not (scenario["run.random"] or reference["run.random"]):
        return True
    return all(scenario[key] == reference[key] for key in ("run.random", "run.seed", "run.start_year"))


def compared_years(scenario: Scenario, reference: Scenario) -> tuple[int, int]:
    """The last January that both reach; or each one's own last, if they have no year in common."""
    last = min(scenario.end_year, reference.end_year)
    if last > max(scenario.start_year, reference.start_year):
        return last, last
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
