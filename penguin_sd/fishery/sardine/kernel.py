"""The compiled core: a year of the colony, the posterior density, and projections. All birds are females."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from penguin_sd import sardine
from penguin_sd.fishery.tables import Floats, Integers
from penguin_sd.jit import entry, source_digest, step
from penguin_sd.sardine import LEAST_MORTALITY

# Table 8. Ages 1 to 5+ are at positions 0 to 4.
AGES = 5
SEEN_MOULTING = 0.9
JUVENILE_SHARE_SD = 0.1
SUCCESS_SD = 0.1
LEAST_COUNT_SD = 0.05
WIDTH_PRIOR_CENTRE = 0.02
WIDTH_PRIOR_SPREAD = 0.005
POWER_CURVE_FLOOR = 0.02
BALANCE_WEIGHT = 1e5
LARGEST_EFFECT = 4.5

LOGISTIC, BROKEN_STICK, INVERSE_POWER = range(3)

# A point holds these, then immigration levels, yearly mortality effects, yearly breeding success,
# resighting chances and transient rates.
LOG_START, AGE_PROFILE, EXTRA_COUNT_SD, MEAN_SUCCESS, CURVE = range(5)
IMMIGRATION = CURVE + 4

# The rows of a history.
MOULTERS, JUVENILE_SHARE, SURVIVAL, MORTALITY, SUCCESS, IMMIGRANTS, WITHOUT_IMMIGRATION = range(7)
FIRST_AGE = 7
HISTORY_ROWS = FIRST_AGE + AGES

# The rows of the tag tallies: see `layout.tally`.
SURVIVED, SEEN, MISSED, LAST_SEEN, NEW_RETURNED, NEW_LOST = range(6)

# What a unit of the yearly coordinates' mean adds to the sums of equations 22 and 33.
_IMBALANCE_UNIT = 0.05


class Problem(NamedTuple):
    """The data and settings of a fit. Arrays are by year, with NaN for no count and −1 for no parameter."""

    biomass: Floats
    log_moulters: Floats
    count_cv: Floats
    log_juvenile_share: Floats
    females_oiled: Floats
    chicks_oiled: Floats
    spill_month: Floats
    immigration_at: Integers
    resighting_at: Integers
    transients_at: Integers
    tags: Floats
    effects_at: int
    curve_form: int
    mortality_sd: float
    equal_spread: bool
    most_chicks: float
    tag_overdispersion: float


_logistic_mortality = step(sardine.logistic_mortality)


@step
def food_mortality(form: int, curve: Floats, biomass: float) -> float:
    """Work out the median mortality at a biomass index, less `LEAST_MORTALITY` (equations 26, 25 and 23)."""
    if form == LOGISTIC:
        return float(_logistic_mortality(biomass, curve[0], curve[1], curve[2], curve[3]))
    if form == BROKEN_STICK:
        plenty, rise, threshold = curve[0], curve[1], curve[2]
        return float(plenty + rise * max(0.0, 1 - biomass / threshold))
    # Equation 24. Its roots are at biomass 1 and 0.1, and the line through them must stay positive.
    plenty, rise, power = curve[0], curve[1], curve[2]
    at_plenty = (plenty - POWER_CURVE_FLOOR) ** (-1 / power)
    at_tenth = (plenty + rise - POWER_CURVE_FLOOR) ** (-1 / power)
    root = at_plenty + (at_plenty - at_tenth) * (biomass - 1) / 0.9
    return float(POWER_CURVE_FLOOR + max(root, 0.1 ** (1 / power)) ** -power)


@step
def effect_sd(mortality_sd: float, median: float, equal_spread: bool) -> float:
    """Work out the spread of log mortality: by equation 20 as printed, or equal at every biomass."""
    ratio = (mortality_sd / median) ** 2
    if equal_spread:
        return math.sqrt(math.log((1 + math.sqrt(1 + 4 * ratio)) / 2))
    return math.sqrt(math.exp(min(ratio, 50.0)) - 1)


@step
def fill_age_profile(females: Floats, size: float, decline_with_age: float) -> None:
    """Fill in the first year's females, whose numbers fall exponentially with age (equation 12)."""
    ratio = math.exp(-decline_with_age)
    for age in range(AGES):
        size *= ratio
        females[age] = size
    females[AGES - 1] /= 1 - ratio


@step
def breed_and_age(females: Floats, daughters_each: float, survival: float) -> None:
    """Add the year's daughters, and move the survivors up one age (equation 13, without immigrants)."""
    daughters = daughters_each * (females[3] + females[4])
    females[4] = (females[3] + females[4]) * survival
    for age in range(3, 0, -1):
        females[age] = females[age - 1] * survival
    females[0] = daughters


@step
def daughters_per_female(success: float, mortality: float) -> float:
    """Work out the daughters that a breeder raises: half her chicks, if she lives until 1 May."""
    return 0.5 * success * math.exp(-mortality * 4 / 12)


@step
def adults(females: Floats) -> float:
    return float(females[1] + females[2] + females[3] + females[4])


@step
def draw_yearly_rates(point: Floats, problem: Problem, history: Floats, sampling: bool) -> float:
    """Fill in each year's mortality and breeding success, and return their penalties (21, 22, 32, 33).

    Equations 22 and 33 confine the yearly effects to a thin curved sheet, on which optimisers crawl and
    samplers stall. So the coordinates' mean sets the distance from the sheet, and their deviations the
    place on it. The density is unchanged; a sampler needs the Jacobian too.
    """
    years = len(problem.biomass)
    effects_at, success_at = problem.effects_at, problem.effects_at + years
    curve = point[CURVE:IMMIGRATION]
    mean_effect = mean_deviation = expected = unbalanced = 0.0
    for year in range(years):
        median = food_mortality(problem.curve_form, curve, problem.biomass[year])
        history[MORTALITY, year] = median
        expected += median
        unbalanced += median * math.exp(point[effects_at + year])
        mean_effect += point[effects_at + year] / years
        mean_deviation += point[success_at + year] / years
    excess_mortality = _IMBALANCE_UNIT * mean_effect
    excess_success = _IMBALANCE_UNIT * mean_deviation
    balanced = max(expected + excess_mortality, 1e-9)
    shift = math.log(balanced / unbalanced)
    penalty = BALANCE_WEIGHT * (excess_mortality**2 + excess_success**2)
    if sampling:
        penalty += math.log(balanced)

    mean_success = point[MEAN_SUCCESS]
    concentration = mean_success * (1 - mean_success) / SUCCESS_SD**2 - 1
    hits, misses = mean_success * concentration, (1 - mean_success) * concentration
    penalty -= years * (math.lgamma(concentration) - math.lgamma(hits) - math.lgamma(misses))
    centre = mean_success + excess_success / (years * problem.most_chicks) - mean_deviation
    trespass = 0.0
    for year in range(years):
        median = history[MORTALITY, year]
        effect = point[effects_at + year] + shift
        spread = effect_sd(problem.mortality_sd, median, problem.equal_spread)
        penalty += math.log(spread) + 0.5 * (effect / spread) ** 2
        history[MORTALITY, year] = LEAST_MORTALITY + median * math.exp(effect)
        wanted = centre + point[success_at + year]
        success = min(max(wanted, 0.001), 0.999)
        penalty -= (hits - 1) * math.log(success) + (misses - 1) * math.log(1 - success)
        history[SUCCESS, year] = problem.most_chicks * success
        trespass += (wanted - success) ** 2 + max(abs(effect) - LARGEST_EFFECT, 0.0) ** 2
    # The priors' bounds are a wall to a sampler, and a steep slope that leads an optimiser back.
    return math.inf if sampling and trespass > 0 else float(penalty + 1e4 * trespass)


@step
def follow_colony(point: Floats, problem: Problem, history: Floats) -> None:
    """Fill in the colony's history, with and without immigrants at the same rates (equations 12–16, 36, 37)."""
    females, natives = np.empty(AGES), np.empty(AGES)
    fill_age_profile(females, math.exp(point[LOG_START]), point[AGE_PROFILE])
    fill_age_profile(natives, math.exp(point[LOG_START]), point[AGE_PROFILE])
    for year in range(len(problem.biomass)):
        level = problem.immigration_at[year]
        history[IMMIGRANTS, year] = math.exp(point[level]) if level >= 0 else 0.0
        females[2] += history[IMMIGRANTS, year]
        everyone = females[0] + adults(females)
        mortality = history[MORTALITY, year]
        survival = math.exp(-mortality)
        if problem.females_oiled[year] > 0:
            alive_at_spill = everyone * math.exp(-mortality * problem.spill_month[year] / 12)
            survival *= max(1 - problem.females_oiled[year] / alive_at_spill, 1e-3)
        counted = SEEN_MOULTING * survival ** (11 / 12)
        history[SURVIVAL, year] = survival
        history[MOULTERS, year] = counted * adults(females)
        history[WITHOUT_IMMIGRATION, year] = counted * adults(natives)
        history[JUVENILE_SHARE, year] = females[0] / everyone
        for age in range(AGES):
            history[FIRST_AGE + age, year] = females[age]
        daughters = daughters_per_female(history[SUCCESS, year], mortality) * (1 - problem.chicks_oiled[year])
        breed_and_age(females, daughters, survival)
        breed_and_age(natives, daughters, survival)


@step
def count_misfit(point: Floats, problem: Problem, history: Floats) -> float:
    """Work out the negative log-likelihood of the moult counts and juvenile shares (equations 34 and 35)."""
    misfit = 0.0
    for year in range(len(problem.biomass)):
        if not math.isnan(problem.log_moulters[year]):
            variance = problem.count_cv[year] ** 2 + LEAST_COUNT_SD**2 + point[EXTRA_COUNT_SD] ** 2
            residual = problem.log_moulters[year] - math.log(history[MOULTERS, year])
            misfit += 0.5 * (math.log(variance) + residual**2 / variance)
        if not math.isnan(problem.log_juvenile_share[year]):
            residual = problem.log_juvenile_share[year] - math.log(history[JUVENILE_SHARE, year])
            misfit += math.log(JUVENILE_SHARE_SD) + 0.5 * (residual / JUVENILE_SHARE_SD) ** 2
    return misfit


@step
def tag_misfit(point: Floats, problem: Problem, history: Floats) -> float:
    """Work out the tag sightings' negative log-likelihood, from the last year back (equation 38).

    It is the Cormack–Jolly–Seber model, with extra loss in the year of banding.
    """
    tags = problem.tags
    log_likelihood = 0.0
    seen_later = 0.0
    for year in range(tags.shape[1] - 2, -1, -1):
        resighted_at = problem.resighting_at[year + 1]
        resighting = point[resighted_at] if resighted_at >= 0 else 0.0
        if resighted_at >= 0:
            log_likelihood += tags[SEEN, year + 1] * math.log(resighting)
            log_likelihood += tags[MISSED, year + 1] * math.log(1 - resighting)
        survival = history[SURVIVAL, year]
        seen_later = survival * (resighting + (1 - resighting) * seen_later)
        log_likelihood += tags[SURVIVED, year] * math.log(survival)
        log_likelihood += tags[LAST_SEEN, year] * math.log(1 - seen_later)
        if problem.transients_at[year] >= 0:
            transients = point[problem.transients_at[year]]
            log_likelihood -= tags[NEW_RETURNED, year] * transients
            log_likelihood += tags[NEW_LOST, year] * math.log(1 - math.exp(-transients) * seen_later)
    return -log_likelihood / problem.tag_overdispersion


def _evaluate(points: Floats, problem: Problem, sampling: bool, histories: Floats) -> Floats:
    """Work out the negative log posterior at each point (equation 39).

    `histories` has room for every point's history, or for one that is reused.
    """
    values = np.empty(len(points))
    for row in range(len(points)):
        point, history = points[row], histories[row % len(histories)]
        value = draw_yearly_rates(point, problem, history, sampling)
        follow_colony(point, problem, history)
        value += count_misfit(point, problem, history) + tag_misfit(point, problem, history)
        if problem.curve_form == LOGISTIC:
            value += math.log(1 + math.exp((WIDTH_PRIOR_CENTRE - point[CURVE + 3]) / WIDTH_PRIOR_SPREAD))
        values[row] = value
    return values


def _median_mortality(form: int, curve: Floats, biomass: Floats) -> Floats:
    mortality = np.empty(len(biomass))
    for position in range(len(biomass)):
        mortality[position] = LEAST_MORTALITY + food_mortality(form, curve, biomass[position])
    return mortality


def _project(
    start: Floats, mortality: Floats, noise: Floats, success: Floats, mortality_sd: float, equal_spread: bool
) -> Floats:
    """Project adults by run and year, from each one's median mortality, standard normal noise and success."""
    runs, years = mortality.shape
    path, females = np.empty((runs, years + 1)), np.empty(AGES)
    for run in range(runs):
        for age in range(AGES):
            females[age] = start[age]
        path[run, 0] = adults(females)
        for year in range(years):
            median = mortality[run, year] - LEAST_MORTALITY
            effect = noise[run, year] * effect_sd(mortality_sd, median, equal_spread)
            rate = LEAST_MORTALITY + median * math.exp(min(max(effect, -LARGEST_EFFECT), LARGEST_EFFECT))
            breed_and_age(females, daughters_per_female(success[run, year], rate), math.exp(-rate))
            path[run, year + 1] = adults(females)
    return path


_DIGEST = source_digest(Path(__file__).parent, Path(sardine.__file__))
evaluate = entry(_evaluate, _DIGEST)
median_mortality = entry(_median_mortality, _DIGEST)
project = entry(_project, _DIGEST)
