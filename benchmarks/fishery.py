"""How long the fishery models take. With --posterior, also the sampling, which takes far longer."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from penguin_sd import fishery

_FIRST_FIT = "from penguin_sd.fishery import fit_sardine_model; fit_sardine_model()"


def seconds(work, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def show(name: str, taken: float, target: float | None = None) -> None:
    verdict = (
        "" if target is None else f"  {'meets' if taken < target else 'MISSES'} the target of {target:g} s"
    )
    print(f"{name:<62}{taken:8.3f} s{verdict}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:

        def new_process() -> None:
            subprocess.run(
                [sys.executable, "-c", _FIRST_FIT], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
            )

        show("Default sardine fit, first ever (start, imports, compiling)", seconds(new_process, 1), 10)
        show("Default sardine fit, new process", seconds(new_process, 3), 10)
    for name, work, repeats, target in [
        ("Default sardine fit", fishery.fit_sardine_model, 5, 10),
        ("1,000 sardine futures, 20 years, all four cases", fishery.project_sardine_model, 21, 0.1),
        ("1,000 two-island futures, 20 years, all four cases", fishery.project_two_islands, 21, 0.1),
        ("Two-island fit, 22 years", fishery.fit_two_islands, 3, None),
        ("Moult totals, six series", fishery.estimate_moult_totals, 5, None),
        ("All regressions on catches", fishery.regress_on_catches, 5, None),
    ]:
        work()
        show(name, seconds(work, repeats), target)
    if "--posterior" in sys.argv:
        fit = fishery.fit_sardine_model()
        show(
            "Posterior of the default fit, to convergence",
            seconds(lambda: fishery.sample_sardine_posterior(fit), 1),
        )


if __name__ == "__main__":
    main()
