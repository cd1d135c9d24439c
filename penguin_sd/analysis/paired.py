"""One scenario against another in paired runs: their differences, ratios and risks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from penguin_sd.model.declaration import Kind, Numbers, Range
from penguin_sd.model.parameters import ACTIONS, MOST_RUN_YEARS_IN_APP, PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS, Results, noun, spread
from penguin_sd.model.validation import check_number
from penguin_sd.report import sentence, stress
from penguin_sd.words import chance, estimate, quoted, share_in_words, signed_estimate, signed_share

# --- One scenario against another, future by future.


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
        return str(difference_in_words(self, quoted(name), quoted(reference_name)))


def difference_in_words(
    gain: PairedDifference, subject: str, against: str, size_ratio: Mapping[str, float] | None = None
) -> str:
    """As an average, or as a share if the limits of the `size_ratio` are given."""
    things = noun(gain.measure)
    if gain.year != gain.reference_year:
        against += f" has in {gain.reference_year}"
    if not (gain.chance_of_gain or gain.chance_of_loss):
        same = f" in {gain.year} as {against}, in every future."
        return sentence(f"{subject} has ", stress(f"as many {things}"), same)
    if size_ratio:
        change, typical = size_ratio["median"] - 1, f"or {signed_estimate(gain.median)} in the middle future"
        amount = share_in_words(change)
        low, high = signed_share(size_ratio["p05"] - 1), signed_share(size_ratio["p95"] - 1)
    else:
        change, typical = gain.mean, "on average"
        amount = estimate(abs(change))
        low, high = signed_estimate(gain.p05), signed_estimate(gain.p95)
    if gain.mean_low is None:
        ending = ", in a single future, which may be far from typical."
    elif gain.mean_low == gain.mean_high:
        ending = "."
    else:
        ending = (
            f", {typical}. In 9 of 10 futures the difference is between {low} and {high}; "
            f"it comes out ahead in {chance(gain.chance_of_gain)}."
        )
    figure, than = more_or_fewer(amount, change, things)
    return sentence(f"{subject} gives ", figure, f" in {gain.year} {than} {against}{ending}")


def more_or_fewer(amount: str, change: float, things: str) -> tuple[str, str]:
    """Such as "about 12% more adults", stressed, and the "than" or "as" that must follow it."""
    if amount in ("0", "0%"):
        return stress(f"about as many {things}"), "as"
    things = things.removesuffix("s") if amount == "1" else things
    return stress(f"about {amount} {'more' if change > 0 else 'fewer'} {things}"), "than"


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


# --- The risk of falling under a number of breeding pairs.

THRESHOLDS = Range(1, 1_000_000_000)


def check_threshold(pairs: float, what: str = "The number of pairs") -> None:
    check_number(what, pairs, THRESHOLDS)


# --- The ratio of colony size, and of yearly growth, between paired runs.

LIMITS = {"p025": 0.025, "p05": 0.05, "median": 0.5, "p95": 0.95, "p975": 0.975}
"""Our pages show the limits that hold 9 in 10 paired runs. Seabird regulators ask for those that hold 95%."""
RATIO_COLUMNS = tuple(f"{ratio}_{limit}" for ratio in ("size", "growth") for limit in LIMITS)


@dataclass(frozen=True)
class YearRatios:
    """A scenario over its reference in one January, run by run. Each ratio has the keys of `LIMITS`."""

    year: int
    runs: int
    """The paired runs that have a ratio: those whose reference has birds, and had some in `growth_from`."""
    size: dict[str, float]
    growth: dict[str, float]
    """Of the yearly growth rates since `growth_from`."""
    growth_from: int

    def as_row(self) -> dict[str, float]:
        ratios = zip(RATIO_COLUMNS, [*self.size.values(), *self.growth.values()], strict=True)
        return {"year": self.year, "runs": self.runs, **dict(ratios), "growth_from": self.growth_from}


def paired_runs_used(scenario: Scenario, reference: Scenario) -> int:
    """The futures that both have, up to as many as the app can run, so that two ensembles fit in memory."""
    longest = max(scenario["run.years"], reference["run.years"])
    return int(min(scenario["run.runs"], reference["run.runs"], MOST_RUN_YEARS_IN_APP // longest))


def year_before_change(scenario: Scenario, reference: Scenario) -> int:
    """The year before the first in which their actions differ, or with the same actions any value that acts by year.

    It is never earlier than the first January that the two share.
    """
    years = shared_years(scenario, reference)

    def in_force(each: Scenario, key: str, year: int) -> Any:
        if PARAMETERS[key].kind is Kind.SPILLS:
            return [spill for spill in each[key] if spill.year == year]
        return each.value_in(key, year)

    def first_change(keys: Sequence[str]) -> int | None:
        differing = (
            year
            for year in years
            if any(in_force(scenario, key, year) != in_force(reference, key, year) for key in keys)
        )
        return next(differing, None)

    changed = [
        key
        for key in {*scenario.changes, *reference.changes}
        if not (key.startswith("run.") or PARAMETERS[key].is_record)
    ]
    first = first_change([key for key in changed if key in ACTIONS]) or first_change(changed) or years[0]
    return max(first - 1, years[0])


def paired_ratios(results: Results, reference: Results, measure: str = "adults") -> list[YearRatios]:
    """For each January that both reach, after the first. A year in which no run has a ratio is left out."""
    years = shared_years(results.scenario, reference.scenario)
    if not years:
        return []
    runs = paired_runs_used(results.scenario, reference.scenario)
    helped, unhelped = (
        each.array(measure)[years[0] - each.scenario.start_year :][: len(years), :runs]
        for each in (results, reference)
    )
    found, before_change = [], year_before_change(results.scenario, reference.scenario)
    with np.errstate(all="ignore"):
        sizes = dict(zip(years, helped / unhelped, strict=True))
        for year in years[1:]:
            since = before_change if year > before_change else years[0]
            # A run that is lost has not grown, however long ago it was lost.
            growth = np.where(sizes[year] == 0, 0, sizes[year] / sizes[since]) ** (1 / (year - since))
            if (has_ratio := np.isfinite(growth) & np.isfinite(sizes[since])).any():
                limits = _limits(sizes[year][has_ratio]), _limits(growth[has_ratio])
                found.append(YearRatios(year, int(has_ratio.sum()), *limits, since))
    return found


def _limits(ratios: Numbers) -> dict[str, float]:
    return dict(zip(LIMITS, np.quantile(ratios, list(LIMITS.values())).tolist(), strict=True))
