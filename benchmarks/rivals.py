"""The exported baseline in PySD, pysimlin and SDEverywhere's C, beside our engine: `python benchmarks/rivals.py`.

Each rival is built once and keeps only the adults of each January. It reads one run's draws from tables, while
our engine also draws every run's random numbers. All use one thread, and take turns so that they meet the
same load.
"""

import ctypes
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from penguin_sd.files.vensim import export_vensim
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate

ROUNDS = 15
SECONDS_A_TURN = 0.1
TOLERANCE = 1e-9
OUTPUT = "Total Adults"
SDEVERYWHERE_VERSION = "0.7.41"
# Quicker than SDEverywhere's own -O2. Hidden symbols and link-time optimisation make the library as fast as a program.
C_FLAGS = (
    "-O3 -march=native -flto -fvisibility=hidden -fno-math-errno -fno-trapping-math -ffinite-math-only "
    "-fno-signed-zeros -freciprocal-math -fassociative-math -shared -fPIC"
)
C_RUNS_A_CALL = 100
C_DRIVER = """
#include "sde.h"
__attribute__((visibility("default"))) void run_model(int runs, double* outputs) {
  for (int run = 0; run < runs; run++) runModel(NULL, outputs);
}
"""


@dataclass(frozen=True)
class Contender:
    name: str
    adults: Callable[[], np.ndarray]
    """Runs the model, and gives the adults of run 0 in each January."""
    runs_a_call: int = 1
    target: int | None = None


class Unavailable(Exception):
    """A rival that cannot be set up on this machine."""


def ours(scenario: Scenario) -> Contender:
    runs = scenario["run.runs"]
    return Contender(
        f"Penguin SD, {runs:,} run{'s' * (runs > 1)} a call",
        lambda: simulate(scenario, keep=("adults",), threads=1).array("adults")[:, 0],
        runs,
    )


def in_pysd(model_file: Path, januaries: int) -> Contender:
    import pysd

    model, months = pysd.read_vensim(model_file), 12 * np.arange(januaries)
    return Contender(
        f"PySD {version('pysd')}",
        lambda: model.run(return_columns=[OUTPUT], return_timestamps=months)[OUTPUT].to_numpy(),
        target=5000,
    )


def in_simlin(model_file: Path, januaries: int) -> Contender:
    import simlin

    compiled = simlin.load(model_file).simulate(enable_ltm=False)

    def adults() -> np.ndarray:
        compiled.reset()
        compiled.run_to_end()
        return compiled.get_series(OUTPUT)[:januaries]

    return Contender(f"pysimlin {version('pysimlin')}", adults, target=30)


def in_sdeverywhere(model_file: Path, januaries: int) -> Contender:
    if missing := [tool for tool in ("node", "npm", "cc") if not shutil.which(tool)]:
        raise Unavailable(f"SDEverywhere needs {', '.join(missing)}")
    source, folder = installed_sdeverywhere() / "src", model_file.parent
    (folder / "spec.json").write_text(json.dumps({"inputVarNames": [], "outputVarNames": [OUTPUT]}))
    (folder / "driver.c").write_text(C_DRIVER)
    call(
        folder, "node", source / "main.js", "generate", "--outformat", "c", "--spec", "spec.json", model_file
    )
    runtime = [source / "c" / name for name in ("model.c", "vensim.c", "macros.c")]
    generated = f"build/{model_file.stem}.c"
    call(
        folder,
        "cc",
        *C_FLAGS.split(),
        "-I",
        source / "c",
        "driver.c",
        generated,
        *runtime,
        "-lm",
        "-o",
        "model.so",
    )
    library, outputs = ctypes.CDLL(str(folder / "model.so")), np.zeros(januaries)

    def adults() -> np.ndarray:
        library.run_model(C_RUNS_A_CALL, ctypes.c_void_p(outputs.ctypes.data))
        return outputs

    return Contender(f"SDEverywhere {SDEVERYWHERE_VERSION}, C", adults, C_RUNS_A_CALL, target=8)


def installed_sdeverywhere() -> Path:
    """Fetched from npm the first time, into the user's cache."""
    cache = user_cache_path("penguin-sd-benchmarks") / f"sdeverywhere-{SDEVERYWHERE_VERSION}"
    if not (cache / "installed").exists():
        cache.mkdir(parents=True, exist_ok=True)
        options = ("--prefix", cache, "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts")
        call(cache, "npm", "install", *options, f"@sdeverywhere/cli@{SDEVERYWHERE_VERSION}")
        (cache / "installed").touch()
    return cache / "node_modules" / "@sdeverywhere" / "cli"


def call(folder: Path, *command: str | Path) -> None:
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if finished.returncode:
        raise Unavailable(
            f"{command[0]} failed for SDEverywhere: {(finished.stdout + finished.stderr)[-1000:]}"
        )


def microseconds_a_run(contender: Contender) -> float:
    calls, start = 0, time.process_time()
    while (seconds := time.process_time() - start) < SECONDS_A_TURN:
        contender.adults()
        calls += 1
    return 1e6 * seconds / (calls * contender.runs_a_call)


def contenders_for(scenario: Scenario, folder: Path) -> list[Contender]:
    model_file = folder / "baseline.mdl"
    yearly = export_vensim(scenario).replace("SAVEPER =\n\t1\n", "SAVEPER =\n\t12\n")
    model_file.write_text(yearly, encoding="utf-8")
    contenders = [ours(scenario), ours(scenario.with_values({"run.runs": 1}))]
    for rival in (in_sdeverywhere, in_simlin, in_pysd):
        try:
            contenders.append(rival(model_file, scenario["run.years"] + 1))
        except (Unavailable, ImportError) as reason:
            print(f"Left out: {reason}", file=sys.stderr)
    return contenders


def main() -> None:
    scenario = Scenario()
    with tempfile.TemporaryDirectory() as folder:
        contenders = contenders_for(scenario, Path(folder))
        expected = contenders[0].adults()
        errors = [np.max(np.abs(contender.adults() / expected - 1)) for contender in contenders]
        for contender, error in zip(contenders, errors, strict=True):
            if not error <= TOLERANCE:
                sys.exit(f"{contender.name} differs from our engine by {error:.1e}, so no timing is fair.")
        rounds = [[microseconds_a_run(contender) for contender in contenders] for _ in range(ROUNDS)]

    print(
        f"The baseline, {scenario['run.years']} years, one thread. Processor time: median of {ROUNDS} rounds."
    )
    print(f"{'':32}{'µs a run':>12}{'× ours':>10}{'Range':>20}{'Target':>10}{'Differs by':>12}")
    for place, (contender, error) in enumerate(zip(contenders, errors, strict=True)):
        ratios = [turns[place] / turns[0] for turns in rounds]
        ratio, target = statistics.median(ratios), contender.target
        print(
            f"{contender.name:32}{statistics.median(turns[place] for turns in rounds):12,.1f}{ratio:10,.1f}"
            f"{f'{min(ratios):,.1f}–{max(ratios):,.1f}':>20}{f'{target:,}' if target else '':>10}{error:12.0e}"
            + ("  missed" if target and ratio < target else "")
        )


if __name__ == "__main__":
    main()
