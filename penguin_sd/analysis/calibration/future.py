"""From a fit of the past to a scenario of the years ahead."""

from penguin_sd.analysis.calibration.counts import CountKind
from penguin_sd.analysis.calibration.outcome import BORROWED_NOTE, Fit
from penguin_sd.analysis.calibration.unknowns import IMMIGRANTS, INITIAL_ADULTS, adults_counted
from penguin_sd.errors import InputError
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.values import Schedule
from penguin_sd.words import whole


def from_latest_count(fit: Fit) -> Scenario:
    """The colony as last counted, going on at the last period's rates: the one to try levers on."""
    fitted, kind = fit.scenario, fit.counts.kind
    year, count = fit.counts.by_year[-1]
    if not count:
        raise InputError(f"{fit.counts.colony} had no birds in {year}, so there is no colony to go on from.")
    # A moult count is made at the year's end.
    start = year + 1 if kind is CountKind.MOULT else year
    changes = {
        key: fitted.value_in(key, start)
        for key, value in fitted.changes.items()
        if isinstance(value, Schedule) and max(value) <= start
    }
    changes |= {"run.start_year": start, "run.years": PARAMETERS["run.years"].default}
    if fitted["food.sampling"] == "historical":
        changes["food.sampling"] = "resample"
    spills = fitted["catastrophic_oil.spills"]
    if len(to_come := [spill for spill in spills if spill.year >= start]) < len(spills):
        # The past's spills were known. The future's come by chance.
        changes |= {"catastrophic_oil.spills": to_come, "catastrophic_oil.random": True}
    ahead = fitted.with_values(changes)
    immigrants = round(ahead.value_in(IMMIGRANTS, start))
    arriving = (
        f" It assumes that {whole(immigrants)} young birds go on arriving each year." if immigrants else ""
    )
    return ahead.with_values({INITIAL_ADULTS: round(adults_counted(kind, count, ahead), 1)}).renamed(
        f"{fitted['colony.name']} from {start}",
        f"The {whole(count)} {kind.label.lower()} counted in {year}, at the rates fitted to the latest years."
        f"{arriving} {BORROWED_NOTE}",
    )
