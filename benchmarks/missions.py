"""Do decisions matter, and are they dilemmas? Scripted players meet fresh games of each mission.

    python -m benchmarks.missions [MISSION.toml ...] [--games 1000] [--seed N]

With no file it plays the ready missions, and ends with status 1 if they miss a target.
"""

import argparse
import secrets
from dataclasses import replace
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np

from benchmarks.fixed_plan import best_fixed_plan
from penguin_sd.files.mission_toml import read_mission_toml, ready_missions
from penguin_sd.game.missions.briefing import WARNING, Situation, held_back, warden
from penguin_sd.game.missions.mission import SPILL, Mission, Option
from penguin_sd.game.missions.play import MissionGame, MissionSetup, Player
from penguin_sd.game.missions.worth import stars_of, typical_gain
from penguin_sd.game.rules import Turn

LEAST_RATIO = 1.2
"""Of the warden's gain to the best fixed plan's."""
MOST_FOR_TICKING, LEAST_FOR_THINKING = 1 / 4, 1 / 3
"""Shares of games with three stars."""
LEAST_CONTESTED = 1 / 2
WORTH_HAVING = 0.005
"""A thing is worth having if the page says that it typically adds this much to the final colony. That is about half
of what each year must add to reach a goal. Its price plays no part, since prices are what make things compete."""
OTHER_THRESHOLDS = (0.0025, 0.0075, 0.01, 0.015)
JUDGED_PLAYERS = ("The ticker", "The warden", "The weigher")
FULL_MISSION_YEARS = 6
"""A shorter mission is a lesson, and has no target."""
TRAINING_SEEDS = range(1, 961)
GAMES_OF_ONE_ACTION = 200

# --- The players. Each knows only what the turn's page shows.


def always(action: Option) -> Player:
    """Buys one action whenever it may, and nothing else."""
    return lambda seen: seen.move(*[action.key] * (action in seen.offers and action.cost <= seen.fund))


def ticker(seen: Situation, is_careful: bool = False) -> Turn:
    """Ticks every warning that it can afford, from the top, and buys the dearest response that it can.

    A careful one also heeds the warnings that have no box: it holds points back for a wreck or for disease, and
    keeps goodwill above the line.
    """
    if seen.emergency:
        return warden(seen)
    spare, chosen = seen.fund - held_back(seen) * is_careful, []
    for action in seen.offers:
        if (
            seen.urgency(action) == WARNING
            and action.cost <= spare
            and not (is_careful and seen.angers(action))
        ):
            chosen.append(action.key)
            spare -= action.cost
    return seen.move(*chosen)


def all_points(mission: Mission) -> int:
    return mission.rules.fund.start + mission.rules.fund.yearly * (mission.world["run.years"] - 1)


def weigher(mission: Mission, seen: Situation, saves: bool = True) -> Turn:
    """Buys the set whose typical gain most exceeds what its points could earn later, and keeps a reserve.

    It values a point at a little under the rate that the goal needs, and at less in the last three years. One that
    never saves buys the set with the largest typical gain each year.
    """
    later = saves * 0.85 * mission.goal.share / all_points(mission) * min((seen.years_left - 1) / 3, 1)
    offers = [option for option in seen.offers if not seen.angers(option)]
    spare = seen.fund - held_back(seen) * (saves and not seen.emergency)
    sets = (
        chosen
        for size in range(2 if seen.emergency else len(offers) + 1)
        for chosen in combinations(offers, size)
        if sum(option.cost for option in chosen) <= max(spare, 0)
    )
    surplus = {option: (typical_gain(mission, seen, option) or 0) - later * option.cost for option in offers}
    return seen.move(*(option.key for option in max(sets, key=lambda chosen: sum(map(surplus.get, chosen)))))


# --- The measures.


def reserve(mission: Mission, seen: Situation) -> tuple[int, float]:
    """The points to keep now for a foretold emergency, and what the response that they are for typically adds."""
    for response in seen.rules.responses:
        if held_back(replace(seen, rules=replace(seen.rules, responses=(response,)))) == held_back(seen) > 0:
            then = replace(seen, year=seen.wreck_year) if response.answers == SPILL else seen
            return held_back(seen), typical_gain(mission, then, response) or 0
    return 0, 0


def is_contested(mission: Mission, seen: Situation, least_gain: float, with_reserve: bool = True) -> bool:
    """Whether two things worth having compete in a January: the fund covers each alone, but not both.

    A thing is an action that would not anger the fishery, or the reserve for a foretold emergency.
    """
    things = [
        (one.cost, typical_gain(mission, seen, one) or 0) for one in seen.offers if not seen.angers(one)
    ]
    things += [reserve(mission, seen)] * with_reserve
    costs = [cost for cost, gain in things if gain >= least_gain and cost <= seen.fund]
    return any(first + second > seen.fund for first, second in combinations(costs, 2))


def contested_share(games: list[MissionGame], least_gain: float, with_reserve: bool = True) -> float:
    mission = games[0].setup.mission
    januaries = [step.situation for game in games for step in game.steps if not step.situation.emergency]
    return float(np.mean([is_contested(mission, seen, least_gain, with_reserve) for seen in januaries]))


def print_contests(games: dict[str, list[MissionGame]]) -> None:
    """How the share of contested Januaries moves with what counts as worth having."""
    thresholds = sorted((WORTH_HAVING, *OTHER_THRESHOLDS))
    print(f"  {'Contested, at':<20}{''.join(f'{one:+8.2%}' for one in thresholds)}   Actions alone")
    for name in JUDGED_PLAYERS:
        shares = "".join(f"{contested_share(games[name], one):8.0%}" for one in thresholds)
        print(f"  {name:<20}{shares}{contested_share(games[name], WORTH_HAVING, with_reserve=False):16.0%}")


def judge(mission: Mission, seeds: range, walks: int, steps: int) -> tuple[list[str], Option]:
    """Print a mission's figures. Gives the targets that it misses, and the action that does best alone."""
    plan, estimates = best_fixed_plan(mission, TRAINING_SEEDS, walks, steps)
    players: dict[str, Player] = {
        "The warden": warden,
        "The best fixed plan": plan,
        "The ticker": ticker,
        "The careful ticker": partial(ticker, is_careful=True),
        "The spender": partial(weigher, mission, saves=False),
        "The weigher": partial(weigher, mission),
    }
    starts = [MissionGame(MissionSetup(mission, seed)) for seed in seeds]
    games, gains = {name: [] for name in players}, {name: np.zeros(len(seeds)) for name in players}
    # Each game's players follow one another, since its run of doing nothing is kept for a while only.
    for (number, start), (name, player) in product(enumerate(starts), players.items()):
        games[name].append(game := start.played_out(player))
        gains[name][number] = game.gain
    rule, fixed = gains["The warden"], gains["The best fixed plan"]

    print(f"\n{mission.title}: goal {mission.goal.share:+.1%}")
    print(f"  {'':<20}{'Gain':>8}{'Goal met':>10}{'Three stars':>13}{'Contested':>11}")
    starred, contested = {}, {}
    for name, own in games.items():
        met = np.mean([game.goal_met for game in own])
        starred[name] = np.mean([all(stars_of(*pair)) for pair in zip(own, games["The warden"], strict=True)])
        contested[name] = contested_share(games[name], WORTH_HAVING)
        print(
            f"  {name:<20}{gains[name].mean():+8.2%}{met:10.0%}{starred[name]:13.0%}{contested[name]:11.0%}"
        )
    print_contests(games)
    ratio = rule.mean() / fixed.mean()
    margin = 1.96 * np.std(rule - ratio * fixed) / np.sqrt(len(seeds)) / fixed.mean()
    alone = {
        action: np.mean([start.played_out(always(action)).gain for start in starts[:GAMES_OF_ONE_ACTION]])
        for action in mission.rules.actions
    }
    print(f"  Warden ÷ plan       {ratio:.2f} ± {margin:.2f}")
    print(f"  The search's walks  {', '.join(f'{gain:+.2%}' for gain in sorted(estimates))}, in training")
    print(
        f"  One action alone    {', '.join(f'{one.key} {gain:+.1%}' for one, gain in alone.items())}",
        flush=True,
    )
    ticking = max(starred["The ticker"], starred["The careful ticker"])
    least_contested = min(contested[name] for name in JUDGED_PLAYERS)
    targets = {
        f"the warden gains {LEAST_RATIO} times the plan's": ratio >= LEAST_RATIO,
        f"ticking wins three stars in under {MOST_FOR_TICKING:.0%}": ticking < MOST_FOR_TICKING,
        f"weighing wins them in {LEAST_FOR_THINKING:.0%} or more": starred["The weigher"]
        >= LEAST_FOR_THINKING,
        f"{LEAST_CONTESTED:.0%} of Januaries are contested": least_contested >= LEAST_CONTESTED,
    }
    return [target for target, is_met in targets.items() if not is_met], max(alone, key=alone.get)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--games", type=int, default=1000)
    parser.add_argument(
        "--seed", type=int, default=10**6 + secrets.randbelow(10**12), help="The first game's"
    )
    parser.add_argument("--walks", type=int, default=4)
    parser.add_argument("--steps", type=int, default=30_000)
    asked = parser.parse_args()
    if asked.seed < TRAINING_SEEDS.stop:
        parser.error(f"seeds under {TRAINING_SEEDS.stop} are the ones that the plan is searched on")
    missions = [read_mission_toml(path.read_bytes(), path.name) for path in asked.files]
    seeds = range(asked.seed, asked.seed + asked.games)
    print(
        f"Mean gain over doing nothing in {len(seeds):,} games from seed {seeds.start}. ± is a 95% interval."
    )
    results = {
        one: judge(one, seeds, asked.walks, asked.steps) for one in missions or ready_missions().values()
    }
    full = {one: result for one, result in results.items() if one.world["run.years"] >= FULL_MISSION_YEARS}
    missed = [f"{one.title}: {target}" for one, (targets, _) in full.items() for target in targets]
    if not asked.files and len({action.key for _, action in full.values()}) < 2:
        missed.append("no one action does best alone in every mission")
    print("", *(f"Missed: {target}" for target in missed or ["no target"]), sep="\n")
    return int(bool(missed) and not asked.files)


if __name__ == "__main__":
    raise SystemExit(main())
