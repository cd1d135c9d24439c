"""What a game costs the server: a turn and a debrief, beside one ensemble of 1,000 runs."""

import time
from statistics import median

from penguin_sd.analysis.goals import Goal
from penguin_sd.files.load import load_scenario
from penguin_sd.files.mission_toml import ready_missions
from penguin_sd.game.free_play import FreeGame, FreeSetup, band_of, earnings_of
from penguin_sd.game.missions.briefing import warden
from penguin_sd.game.missions.play import MissionGame, MissionSetup
from penguin_sd.game.missions.worth import added_by_last_year, decisions_of
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.simulation import simulate
from penguin_sd.reports.game import colony_chart, skill_table
from penguin_sd.ui.game.parts import colony_picture
from penguin_sd.ui.widgets.charts import chart_figure

GAMES = 10
CHOICES = dict.fromkeys(LEVERS, 0.5)


def cpu_ms(work, *arguments) -> float:
    started = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - started)


def take_turn(setup: dict, turns: tuple) -> None:
    game = FreeSetup.from_dict(setup).game(turns).play(CHOICES)
    chart_figure(colony_chart(game)).to_json()
    colony_picture(game)


def take_mission_turn(setup: dict, turns: tuple) -> None:
    game = MissionGame(MissionSetup.from_dict(setup), turns)
    colony_picture(game)
    added_by_last_year(game)


def look_back(game: FreeGame) -> None:
    band_of(game)
    skill_table(game)
    earnings_of(game)


def main() -> None:
    scenario = load_scenario("robben_today")
    ensembles, turns, debriefs, mission_turns, mission_debriefs = [], [], [], [], []
    *_, mission = ready_missions().values()
    # Each game has its own luck, so that nothing comes from a cache.
    for seed in range(GAMES):
        game = FreeGame(FreeSetup(scenario, Goal(2700), seed=seed))
        while not game.is_over:
            turns.append(cpu_ms(take_turn, game.setup.to_dict(), game.turns))
            game = game.play(CHOICES)
        debriefs.append(cpu_ms(look_back, game))
        played = MissionGame(MissionSetup(mission, seed)).played_out(warden)
        for made in range(len(played.turns)):
            mission_turns.append(cpu_ms(take_mission_turn, played.setup.to_dict(), played.turns[: made + 1]))
        mission_debriefs.append(cpu_ms(decisions_of, played))
        ensembles.append(cpu_ms(simulate, scenario))
    print(f"Median CPU time in {GAMES} games of each kind: free play of 20 years, and a mission of 10")
    for name, times in (
        ("1,000 runs of 20 years", ensembles),
        ("A turn: rules, run, news and chart", turns),
        ("A debrief, without steady play", debriefs),
        ("A mission's turn", mission_turns),
        ("A mission's debrief", mission_debriefs),
    ):
        print(f"{name:<38}{median(times):8.1f} ms{median(times) / median(ensembles):8.2f} ×")


if __name__ == "__main__":
    main()
