"""Whether One sea's dilemma is real, with scripted teams on seeds that played no part in setting its numbers.

    python benchmarks/one_sea.py                  200 fresh seeds, with 4 teams and with 12
    python benchmarks/one_sea.py --first-seed 0   the same seeds each time

It exits 1 if a target is missed. benchmarks/workshop.py times a room's turns.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from penguin_sd.game.one_sea.play import SeaGame, SeaSetup, cost_of_fishing, cost_of_nature
from penguin_sd.game.one_sea.sea import (
    HARD,
    HEAVY,
    MEDIUM,
    TURNS,
    YEARS,
    Script,
    Sea,
    holds_back,
    scripted_move,
)
from penguin_sd.game.rules import secret_seed

LEAST_GAIN = 0.2
ROBINSONS_RANGE = (0.01, 0.03)

RESTRAINT = "A room that holds back, over one that fishes hard"
DEFECTION = "One team that fishes hard, over the others who hold back"
COST = "Yearly growth that a room's hard fishing costs"
NET_COST = "The same, less what its catch buys"


def scripted_room(setup: SeaSetup, scripts: Sequence[Script]) -> list[SeaGame]:
    """The whole game of each of these teams, on one sea."""
    sea, teams = setup.sea, {f"Team {number}": script for number, script in enumerate(scripts, 1)}
    for _ in TURNS:
        sea = sea.after(tuple((name, scripted_move(script, sea, name)) for name, script in teams.items()))
    return [SeaGame(setup, sea.moves_of(name), sea) for name in teams]


def fishes_hard(_sea: Sea, _name: str) -> int:
    return HARD


def figures(seed: int, teams: int) -> dict[str, float]:
    setup = SeaSetup(seed=seed)

    def final(script) -> float:
        return fmean(game.final for game in scripted_room(setup, [script] * teams))

    held, (hard, *_) = final(holds_back), scripted_room(setup, [fishes_hard] * teams)
    defector, *others = scripted_room(setup, [fishes_hard, *[holds_back] * (teams - 1)])
    return {
        RESTRAINT: held / hard.final - 1,
        DEFECTION: defector.final / max(game.final for game in others) - 1,
        "That team, over its own colony had it held back": defector.final / held - 1,
        "The others, over their own colonies had it held back": others[0].final / held - 1,
        "A room of medium catches, over one that holds back": final(lambda *_: MEDIUM) / held - 1,
        "A room of heavy catches, over one that holds back": final(lambda *_: HEAVY) / held - 1,
        COST: cost_of_fishing(hard),
        NET_COST: 1 - (hard.final / hard.nothing[-1]) ** (1 / YEARS),
        "The final colony that the sardine's own swings cost": cost_of_nature(hard),
    }


def targets_met(seeds: range, teams: int) -> bool:
    games = [figures(seed, teams) for seed in seeds]
    by_name = {name: np.array([game[name] for game in games]) for name in games[0]}
    print(f"\n{teams} teams: the median game, and the least to the most")
    for name, values in by_name.items():
        print(f"  {name}: {np.median(values):+.2%} ({values.min():+.2%} to {values.max():+.2%})")
    low, high = ROBINSONS_RANGE
    costs = np.array([by_name[COST], by_name[NET_COST]])
    gains, leads = by_name[RESTRAINT], by_name[DEFECTION]
    verdicts = {
        f"Holding back gains {LEAST_GAIN:.0%} or more in the median game, and in {np.mean(gains >= LEAST_GAIN):.1%} "
        "of all": np.median(gains) >= LEAST_GAIN,
        f"The team that fishes hard ends ahead in {np.mean(leads > 0):.1%} of games": (leads > 0).all(),
        f"Hard fishing costs {low:.0%} to {high:.0%} a year in every game": low
        <= costs.min()
        <= costs.max()
        <= high,
    }
    for finding, met in verdicts.items():
        print(f"{'met   ' if met else 'MISSED'} {finding}")
    return all(verdicts.values())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--games", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=secret_seed() // 2)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.games)
    print(f"Seeds {seeds[0]} to {seeds[-1]}")
    met = [targets_met(seeds, teams) for teams in (4, 12)]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
