"""A region's speed against one colony's, its scaling, and a census: python benchmarks/region.py [COUNTS]

COUNTS is by default the census of Sherley et al. (2024) in ../shared/real. Without it, a made-up one of 26 colonies.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from engine import median_seconds

from penguin_sd import Region, load_region, simulate, simulate_region

CENSUS = Path(__file__).resolve().parents[2] / "shared" / "real" / "Afr_penguin_2023_JARAinput.csv"
CLOSED = {"management.island_closure": 1}


def along_a_coast(count):
    """Copies of the six, 30 km apart, so that birds move between all of them."""
    six = load_region()
    colonies = [
        six.colonies[index % 6].with_values({"colony.name": f"Colony {index}"}) for index in range(count)
    ]
    places = {f"Colony {index}": (-34, 18 + index / 3) for index in range(count)}
    return Region(colonies, places, six.settings)


def made_up_census(path):
    luck = np.random.default_rng(1)
    counts = np.exp(luck.uniform(3, 10, 26) + luck.normal(-0.04, 0.15, (45, 26)).cumsum(axis=0)).round()
    rows = [",".join([str(year), *map(str, row)]) for year, row in enumerate(counts, 1979)]
    path.write_text(
        "\n".join([",".join(["Year", *(f"Rock {letter}" for letter in map(chr, range(65, 91)))]), *rows])
    )
    return path


def report(what, figure, target, unit="×"):
    print(f"{what:62}{figure:7.2f}{unit}   target {target}{unit}   {'met' if figure <= target else 'MISSED'}")


def main():
    six, few, many = load_region(), along_a_coast(5), along_a_coast(50)
    robben = six.colony("robben")
    closed = robben.with_values(CLOSED)
    jobs = {"one": lambda: simulate(robben), "one closed": lambda: (simulate(closed), simulate(robben))}
    for name, region in {"six": six, "few": few, "many": many}.items():
        for label, plan in ((name, region), (f"{name} closed", region.with_values(CLOSED))):
            jobs[label] = lambda plan=plan: simulate_region(plan)
    simulate()
    seconds = median_seconds({name: job for name, job in jobs.items() if name.startswith(("one", "six"))})
    seconds |= median_seconds(
        {name: job for name, job in jobs.items() if name.startswith(("few", "many"))}, 7
    )
    print(
        f"1,000 futures of 20 years: one colony {seconds['one'] * 1e3:.1f} ms, the six {seconds['six'] * 1e3:.1f} ms"
    )
    for state, words in (("", "doing nothing"), (" closed", "closed, with twins and movement")):
        report(f"Six colonies against one, {words}", seconds[f"six{state}"] / seconds[f"one{state}"], 7)
        report(f"50 colonies against 5, {words}", seconds[f"many{state}"] / seconds[f"few{state}"], 12)

    with tempfile.TemporaryDirectory() as folder:
        given = Path(sys.argv[1]) if sys.argv[1:] else CENSUS
        path = given if sys.argv[1:] or given.exists() else made_up_census(Path(folder, "made_up.csv"))
        started = time.perf_counter()
        command = [sys.executable, "-m", "penguin_sd", "region", "--counts", str(path), "--json"]
        subprocess.run(command, check=True, capture_output=True)
        report(f"The command on {path.name}", time.perf_counter() - started, 30, " s")


if __name__ == "__main__":
    main()
