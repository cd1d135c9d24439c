"""The best plan for a mission that is fixed in advance: the warden's opponent in benchmarks/missions.py.

A plan never reads a briefing's signs, but it is as strong as we could otherwise make it. For each year it names
the actions to buy and their order, and for each action how much must stay in the fund, so it can hold a reserve
and spend one that was not needed. It says in which years a closure may take goodwill below the line. For each
year and kind of emergency it names a response, and falls back to a cheaper one if the fund is short.

The search anneals over a table of what each option adds in each year of each training future. Its finalists
then play those futures in the real game, and the best of them is the plan.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from penguin_sd.game.missions.briefing import Situation
from penguin_sd.game.missions.mission import CLOSE, EMERGENCIES, FULL_GOODWILL, Mission
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import futures_of
from penguin_sd.game.rules import Turn

NEVER = 10_000
"""A reserve that no fund can meet."""


@dataclass(frozen=True, eq=False)
class FixedPlan:
    reserves: np.ndarray
    """Year × action: what must be left in the fund after buying it."""
    orders: np.ndarray
    """Year × place: the actions, in the order in which they are considered."""
    may_anger: np.ndarray
    """For each year."""
    limits: np.ndarray
    """Year × kind of emergency: the most to pay for a response."""

    def __call__(self, seen: Situation) -> Turn:
        year = len(self.reserves) - seen.years_left
        if seen.emergency:
            limit = min(self.limits[year, EMERGENCIES.index(seen.emergency.kind)], seen.fund)
            return seen.move(*[response.key for response in seen.offers if response.cost <= limit][-1:])
        fund, chosen = seen.fund, []
        for place in self.orders[year]:
            action = seen.rules.actions[place]
            allowed = action in seen.offers and (self.may_anger[year] or not seen.angers(action))
            if allowed and fund - action.cost >= self.reserves[year, place]:
                chosen.append(action.key)
                fund -= action.cost
        return seen.move(*chosen)


def training_table(mission: Mission, seeds: range) -> tuple:
    """The futures and the rules, as arrays for `estimate`."""
    rules, years = mission.rules, MissionSetup(mission).years
    options = (*rules.actions, *(one for kind in EMERGENCIES for one in rules.responses_to(kind)))
    futures, (aheads, gains) = len(seeds), futures_of(mission, seeds.start, len(seeds))
    adds = np.log1p(np.stack([gains[option] for option in options], axis=-1))
    prices, struck = np.zeros((futures, years), np.int64), np.full((futures, years, len(EMERGENCIES)), -1)
    for run in range(futures):
        for year, ahead in enumerate(aheads[run]):
            prices[run, year] = rules.goodwill.closure_costs[ahead.briefing.fish]
            struck[run, year, : len(ahead.emergencies)] = [
                EMERGENCIES.index(one.kind) for one in ahead.emergencies
            ]
    costs = np.array([option.cost for option in options])
    kinds = np.array(
        [EMERGENCIES.index(one.answers) if one.answers in EMERGENCIES else -1 for one in options]
    )
    closure = next((column for column, option in enumerate(options) if option.key == CLOSE), -1)
    goodwill = rules.goodwill
    numbers = (
        rules.fund.start,
        rules.fund.yearly,
        goodwill.start,
        goodwill.recovery,
        goodwill.line,
        goodwill.levy,
    )
    return adds, prices, struck, costs, kinds, closure, numbers


@njit(cache=True)
def estimate(table, reserves, orders, may_anger, limits):
    """A plan's mean gain. It repeats the rules of the fund and of goodwill, and a test holds it to the game's."""
    adds, prices, struck, costs, kinds, closure, (start, yearly, first_goodwill, recovery, line, levy) = table
    total = 0.0
    for future in range(len(adds)):
        fund, goodwill, added = start, first_goodwill, 0.0
        for year in range(len(reserves)):
            closed, after = False, goodwill - prices[future, year]
            for place in range(orders.shape[1]):
                action = orders[year, place]
                if action == closure and (goodwill < line or (after < line and not may_anger[year])):
                    continue
                if fund - costs[action] >= reserves[year, action]:
                    fund -= costs[action]
                    added += adds[future, year, action]
                    closed |= action == closure
            goodwill = max(after, 0) if closed else min(goodwill + recovery, FULL_GOODWILL)
            for place in range(struck.shape[2]):
                kind = struck[future, year, place]
                if kind < 0:
                    break
                for response in range(len(costs) - 1, -1, -1):
                    if kinds[response] == kind and costs[response] <= min(limits[year, kind], fund):
                        fund -= costs[response]
                        added += adds[future, year, response]
                        break
            fund += yearly - levy * (goodwill < line)
        total += np.expm1(added)
    return total / len(adds)


def _changed(plan: list[np.ndarray], dearest: int, random: np.random.Generator) -> list[np.ndarray]:
    reserves, orders, may_anger, limits = plan = [part.copy() for part in plan]
    (year, other), (action, second) = (
        random.integers(len(orders), size=2),
        random.integers(orders.shape[1], size=2),
    )
    reserve = (0, NEVER, random.integers(2 * dearest))[random.integers(3)]
    match random.integers(9):
        case 0 | 1 | 2:
            reserves[year, action] = reserve
        case 3:
            reserves[year, action], reserves[other, second] = reserves[other, second], reserves[year, action]
        case 4:
            reserves[min(year, other) : max(year, other) + 1, action] = reserve
        case 5:
            orders[year] = random.permutation(orders[year])
        case 6:
            may_anger[year] = not may_anger[year]
        case 7:
            limits[year, random.integers(len(EMERGENCIES))] = random.integers(dearest + 1)
        case 8:
            limits[min(year, other) : max(year, other) + 1, random.integers(3)] = random.integers(dearest + 1)
    return plan


def anneal(table: tuple, steps: int, random: np.random.Generator) -> tuple[float, FixedPlan]:
    """The best plan met on one walk from doing nothing but respond, with its estimated gain."""
    years, actions, dearest = table[0].shape[1], int((table[4] < 0).sum()), int(table[3].max())
    plan = [
        np.full((years, actions), NEVER),
        np.tile(np.arange(actions), (years, 1)),
        np.zeros(years, bool),
        np.full((years, len(EMERGENCIES)), dearest),
    ]
    gain = estimate(table, *plan)
    best = gain, plan
    for temperature in np.geomspace(2e-3, 3e-5, steps):
        trial = _changed(plan, dearest, random)
        if (trial_gain := estimate(table, *trial)) >= gain + temperature * np.log(random.random()):
            gain, plan = trial_gain, trial
            best = max(best, (gain, plan), key=lambda found: found[0])
    return best[0], FixedPlan(*best[1])


def best_fixed_plan(mission: Mission, seeds: range, walks: int, steps: int) -> tuple[FixedPlan, list[float]]:
    """The plan, and each walk's estimated gain: if these agree, the search has settled. It meets only `seeds`."""
    table, random = training_table(mission, seeds), np.random.default_rng(seeds.start)
    found = [anneal(table, steps, random) for _ in range(walks)]
    games = [MissionGame(MissionSetup(mission, seed)) for seed in seeds[:250]]
    plans = [plan for _, plan in found]
    best = max(plans, key=lambda plan: sum(game.played_out(plan).gain for game in games))
    return best, [gain for gain, _ in found]
