"""What a game costs the server: a turn and a debrief, beside one ensemble of 1,000 runs."""

import time
from statistics import median

from penguin_sd.analysis.goals import Goal
from penguin_sd.files.load import load_scenario
from penguin_sd.game.debrief import debrief_of, earnings_of
from penguin_sd.game.rules import Game, GameSetup
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.simulation import simulate
from penguin_sd.ui.game.figures import colony_figure

GAMES = 10
CHOICES = dict.fromkeys(LEVERS, 0.5)


def cpu_ms(work, *arguments) -> float:
    started = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - started)


def take_turn(stored: dict) -> None:
    colony_figure(Game.from_dict(stored).play(CHOICES)).to_json()


def look_back(game: Game) -> None:
    debrief_of(game)
    earnings_of(game)


def main() -> None:
    scenario = load_scenario("robben_today")
    ensembles, turns, debriefs = [], [], []
    # Each game has its own luck, so that nothing comes from a cache.
    for seed in range(GAMES):
        game = Game(GameSetup(scenario, Goal(2700), seed=seed))
        while not game.is_over:
            turns.append(cpu_ms(take_turn, game.to_dict()))
            game = game.play(CHOICES)
        debriefs.append(cpu_ms(look_back, game))
        ensembles.append(cpu_ms(simulate, scenario))
    print(f"Median CPU time in {GAMES} games of 20 years with the three levers")
    for name, times in (
        ("1,000 runs of 20 years", ensembles),
        ("A turn: rules, run, news and chart", turns),
        ("A debrief, without the best plan", debriefs),
    ):
        print(f"{name:<38}{median(times):8.1f} ms{median(times) / median(ensembles):8.2f} ×")


if __name__ == "__main__":
    main()
