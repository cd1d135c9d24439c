"""The sardine crash: the model with the measured effect of sardine, against the birds that were counted."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from penguin_sd.analysis.calibration.counts import CountKind, Counts, site_shown_by
from penguin_sd.errors import InputError
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import Results, simulate
from penguin_sd.reproduce.thesis import breeding_pairs, moulting_adults
from penguin_sd.reproduce.verdicts import Check, Targets, Verdict

CRASH = "The sardine crash"
BEFORE, DURING = range(2001, 2005), range(2005, 2012)
"""The years whose counts set the model's level, and those on which it is scored."""
MOST_LOG_RMS = 0.4
_FEWEST_BEFORE, _FEWEST_DURING = 2, 3

_FITTED_REASON = "The curve was fitted to these counts, so this shows only that our model carries it rightly."
_PAIRS_REASON = "Robben Island's pairs fell later, and less far, than its moulting adults."
_ELSEWHERE_REASON = (
    "The curve, which was fitted to Robben Island's moult counts, does not explain these counts."
)


def without_sardine(crash: Scenario) -> Scenario:
    """The same years with only the thesis's food."""
    return crash.with_values({"sardine.enabled": False})


def log_rms(counts: Mapping[int, float], results: Results, output: str) -> float:
    """How far the median run misses the counts `DURING` the crash, once it has the level of those `BEFORE`."""
    model = dict(zip(results.years(output).tolist(), results.spread(output)["median"], strict=True))
    before, during = (
        np.log([counts[year] / model[year] for year in years if year in counts]) for years in (BEFORE, DURING)
    )
    return float(np.sqrt(np.mean((during - before.mean()) ** 2)))


def check_sardine(crash: Scenario, census: Iterable[Counts] = ()) -> list[Check]:
    """Score the `crash` on Robben Island's published counts, and on each colony of a census that spans it."""
    with_sardine, without = (
        simulate(each, keep=["adults", "pairs"]) for each in (crash, without_sardine(crash))
    )

    def check(name: str, counts: Mapping[int, float], output: str, why_not: str = "") -> Check:
        """With a reason `why_not`, a poor score is a disagreement. Without one, it is a miss."""
        ours, thesis = (log_rms(counts, results, output) for results in (with_sardine, without))
        computed = f"log RMS {ours:.2f}, or {thesis:.2f} without sardine"
        found = Targets(CRASH).check(
            name, _change(counts), computed, f"log RMS {MOST_LOG_RMS}", ours <= MOST_LOG_RMS
        )
        if why_not and found.verdict is Verdict.MISSED:
            found = replace(found, verdict=Verdict.DISAGREES, reason=why_not)
        return replace(found, sees_effect=thesis > MOST_LOG_RMS)

    fitted = check("Robben Island, moulting adults (Robinson 2012)", moulting_adults(), "adults")
    return [
        replace(fitted, reason=_FITTED_REASON),
        check("Robben Island, pairs (Robinson 2012)", breeding_pairs(), "pairs", _PAIRS_REASON),
        *(
            check(
                f"{counts.colony}, {counts.kind.label.lower()}",
                _by_january(counts),
                "pairs" if counts.kind is CountKind.PAIRS else "adults",
                # We say that the curve follows Dassen's fall, so there it must.
                "" if site_shown_by(counts) == "dassen" else _ELSEWHERE_REASON,
            )
            for counts in filter(spans_the_crash, census)
        ),
    ]


def spans_the_crash(counts: Counts) -> bool:
    """Whether birds were counted often enough before the crash to set a level, and during it to give a score."""
    years = set(_by_january(counts))
    return len(years & {*BEFORE}) >= _FEWEST_BEFORE and len(years & {*DURING}) >= _FEWEST_DURING


def require_the_crash(census: Iterable[Counts], file_name: str) -> None:
    """Refuse a census in which no colony can be scored."""
    if not any(map(spans_the_crash, census)):
        raise InputError(
            f"{file_name} has no colony to check the crash on. One needs {_FEWEST_BEFORE} counts from {BEFORE[0]} "
            f"to {BEFORE[-1]}, and {_FEWEST_DURING} from {DURING[0]} to {DURING[-1]}."
        )


def _by_january(counts: Counts) -> dict[int, float]:
    """A season's moult peaks in the January after the year that it stands under."""
    return {year + (counts.kind is CountKind.MOULT): count for year, count in counts.with_birds().by_year}


def _change(counts: Mapping[int, float]) -> str:
    first, last = (max(counts.keys() & {*years}) for years in (BEFORE, DURING))
    change = counts[last] / counts[first] - 1
    return f"{'fell' if change < 0 else 'grew'} {abs(change):,.0%} from {first} to {last}"
