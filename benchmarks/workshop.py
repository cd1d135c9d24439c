"""A full room against a lone player, on loopback and over the real websocket protocol.

    python benchmarks/workshop.py                                   the full run, about 8 minutes
    python benchmarks/workshop.py --participants 5 --seconds 30     a short trial

Every action is the heaviest that a team has: new slider values, and a year played and saved. The pauses are
random, from half to one and a half times --pause, so that clicks collide as real ones do. The facilitator's
page watches throughout. The lone player plays as many years, with short pauses that keep the caches warm.
It exits 1 if a target is missed.
"""

import argparse
import asyncio
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from websockets import ConnectionClosed

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks.participant import Participant
from benchmarks.serving import Server
from penguin_sd import load_scenario
from penguin_sd.analysis.goals import Goal
from penguin_sd.game.rules import MOST_YEARS, GameSetup
from penguin_sd.model.parameters import LEVERS
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.store import open_store
from penguin_sd.store.links import pack_scenario
from penguin_sd.store.rate_limit import Visitor
from penguin_sd.ui.server.identity import COOKIE, new_token

MOST_RATIO = 3
MOST_MEMORY_GROWTH = 0.05
"""Over the second half of the run, when the bounded caches have filled."""
LONE_PAUSE = 0.5
TURNS_BESIDE_A_HEAVY_JOB, TURNS_AROUND_THE_KILL = 6, 10
SPARE_YEARS = TURNS_BESIDE_A_HEAVY_JOB + TURNS_AROUND_THE_KILL + 2
SCENARIO = load_scenario("robben_today")


class Player(Participant):
    def __init__(self, port: int, name: str) -> None:
        super().__init__(port)
        self.name, self.dice = name, random.Random(name)
        self.acknowledged: dict[int, list[int]] = {}
        """The percentages chosen, for each year whose turn the server answered with the next year's page."""

    @property
    def year(self) -> int:
        return int(self.widget("-once-year").label.split()[-1])

    async def join(self, code: str) -> "Player":
        await self.connect()
        typed = self.type_in("workshop-code", code), self.type_in("workshop-team", self.name)
        await self.act(*typed, self.press("workshop-join-button"))
        return self

    async def play(self, turns: int, pause: float) -> list[float]:
        round_trips = []
        for turn in range(turns):
            await asyncio.sleep(pause * (self.dice.random() + (0.5 if turn else 0)))
            year, strengths = self.year, [self.dice.randrange(0, 60, 5) for _ in LEVERS]
            round_trips.append(await self.act(*map(self.slide, LEVERS, strengths), self.press("-once-year")))
            if self.year == year + 1:
                self.acknowledged[year] = strengths
            else:
                self.errors.append(f"{self.name} played {year}, and was shown {self.year}.")
        return round_trips


async def open_room(server: Server, turns: int, names: list[str]):
    setup = GameSetup(SCENARIO.with_values({"run.years": turns + SPARE_YEARS}), Goal(1000))
    desk = open_store(server.data_dir).rooms.open("benchmark", "Benchmark", setup)
    return desk, [await Player(server.port, name).join(desk.view()[0].code) for name in names]


async def all_play(players: list[Player], turns: int, pause: float) -> list[float]:
    played = await asyncio.gather(*(player.play(turns, pause) for player in players))
    return [seconds for round_trips in played for seconds in round_trips]


async def measured(server: Server, title: str, players: list[Player], turns: int, pause: float):
    """The 95th percentile of the round trips, and the server's memory each second."""
    process, memory = psutil.Process(server.process.pid), []
    began, cpu_before = time.monotonic(), sum(process.cpu_times()[:2])
    playing = asyncio.create_task(all_play(players, turns, pause))
    while not playing.done():
        memory.append(process.memory_info().rss / 1e6)
        await asyncio.wait([playing], timeout=1)
    round_trips, cpu = playing.result(), sum(process.cpu_times()[:2]) - cpu_before
    median, p95, longest = 1000 * np.quantile(round_trips, [0.5, 0.95, 1])
    print(
        f"{title}: {len(round_trips):,} turns in {time.monotonic() - began:.0f} s; round trip median "
        f"{median:.0f} ms, p95 {p95:.0f} ms, longest {longest:.0f} ms; "
        f"server CPU {1000 * cpu / len(round_trips):.0f} ms a turn",
        flush=True,
    )
    return p95, memory


async def heavy_job(visitor: Participant) -> None:
    """The largest ensemble that the app allows, on the home page, again and again with no pause."""
    await visitor.connect()
    for seed in range(2, 10**6):
        largest = {"run.runs": MOST_RUN_YEARS_IN_APP // SCENARIO["run.years"], "run.seed": seed}
        visitor.query = f"scenario={pack_scenario(SCENARIO.with_values(largest))}"
        await visitor.act()


async def kill_mid_game(server: Server, players: list[Player]) -> int:
    """Kill the server while every team clicks without a pause, and restart it. Gives the teams that play on."""

    def acknowledged() -> int:
        return sum(len(player.acknowledged) for player in players)

    enough = acknowledged() + 2 * len(players)
    clicking = asyncio.gather(
        *(one.play(TURNS_AROUND_THE_KILL, 0) for one in players), return_exceptions=True
    )
    while acknowledged() < enough and not clicking.done():
        await asyncio.sleep(0.001)
    server.kill()
    for outcome in await clicking:
        if isinstance(outcome, Exception) and not isinstance(outcome, ConnectionError | ConnectionClosed):
            raise outcome
    await asyncio.to_thread(server.start)
    await asyncio.gather(*(player.connect() for player in players))
    resumed = [player for player in players if player.year > max(player.acknowledged)]
    await all_play(resumed, 1, 0)
    return len(resumed)


def lost_turns(desk, players: list[Player]) -> int:
    """Acknowledged turns that the store lacks, or holds with other choices."""
    stored = {
        (team.name, year): [round(100 * choices[lever]) for lever in LEVERS]
        for team in desk.view()[1]
        for year, choices in zip(team.game.years_played, team.game.decisions, strict=True)
    }
    return sum(
        stored.get((player.name, year)) != strengths
        for player in players
        for year, strengths in player.acknowledged.items()
    )


def steadiness(errors: list[str], memory: list[float]) -> dict[str, bool]:
    """Two findings, and whether each meets its target: no errors, and flat memory."""
    start, middle, end = memory[0], memory[len(memory) // 2], memory[-1]
    return {
        f"{len(errors)} errors{''.join(f'; {error}' for error in errors[:3])}": not errors,
        f"Memory {start:.0f}, {middle:.0f} and {end:.0f} MB at the start, middle and end: {end / middle - 1:+.1%} "
        f"in the second half (at most {MOST_MEMORY_GROWTH:.0%})": end <= middle * (1 + MOST_MEMORY_GROWTH),
    }


def all_met(verdicts: dict[str, bool]) -> bool:
    for finding, met in verdicts.items():
        print(f"{'met   ' if met else 'MISSED'} {finding}")
    return all(verdicts.values())


async def benchmark(server: Server, participants: int, turns: int, pause: float) -> bool:
    _, warming = await open_room(server, turns, ["Warm-up"])
    await all_play(warming, 5, 0)
    await warming[0].close()

    _, lone = await open_room(server, turns, ["Lone"])
    lone_p95, _ = await measured(server, "Alone", lone, turns, min(LONE_PAUSE, pause))
    await lone[0].close()

    desk, players = await open_room(server, turns, [f"Team {number + 1}" for number in range(participants)])
    facilitator = Participant(server.port)
    store = open_store(server.data_dir)
    facilitator.cookie = f"{COOKIE}={(token := new_token())}"
    store.rooms.take_over(Visitor(store.workspace(token).id), desk.key)
    await facilitator.connect()
    facilitator.widget("desk-hold")
    room_p95, memory = await measured(server, f"{participants} participants", players, turns, pause)

    modeller = Participant(server.port, page="")
    job = asyncio.create_task(heavy_job(modeller))
    await measured(
        server, "Beside one visitor's largest ensembles", players, min(TURNS_BESIDE_A_HEAVY_JOB, turns), pause
    )
    if job.done():
        job.result()
    job.cancel()
    await modeller.close()

    errors = ["The server logged a traceback."] * server.log.count("Traceback")
    resumed = await kill_mid_game(server, players)
    errors += ["The restarted server logged a traceback."] * server.log.count("Traceback")
    errors += [error for one in (*lone, *players, facilitator, modeller) for error in one.errors]
    lost, acknowledged = lost_turns(desk, players), sum(len(player.acknowledged) for player in players)
    await asyncio.gather(*(player.close() for player in players))

    verdicts = {
        f"p95 is {room_p95 / lone_p95:.2f} times a lone user's (at most {MOST_RATIO})": room_p95
        <= MOST_RATIO * lone_p95,
        **steadiness(errors, memory),
        f"Killed mid-game and restarted: {lost} of {acknowledged:,} acknowledged turns lost, "
        f"{resumed} of {participants} teams played on": lost == 0 and resumed == participants,
    }
    return all_met(verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--participants", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=300, help="how long the room plays")
    parser.add_argument("--pause", type=float, default=5, help="mean seconds between a participant's actions")
    options = parser.parse_args()
    turns = round(options.seconds / options.pause)
    if not 1 <= turns <= MOST_YEARS - SPARE_YEARS:
        parser.error(f"--seconds over --pause is {turns} turns, but must be 1 to {MOST_YEARS - SPARE_YEARS}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, Server(Path(folder)) as server:
        met = asyncio.run(benchmark(server, options.participants, turns, options.pause))
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
