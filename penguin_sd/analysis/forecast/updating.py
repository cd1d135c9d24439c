"""Bringing a fit that release 1.0 or 1.1 saved up to date, with its plan and its name kept."""

from penguin_sd.analysis.calibration.counts import CountKind, Counts, at_colony_of
from penguin_sd.analysis.forecast.colony import (
    RECORDS,
    forecast_scenario,
    recorded_counts,
    with_ceiling_and_loss,
)
from penguin_sd.model.declaration import Schedule
from penguin_sd.model.evidence import MARAM_KEYS, has_doubled_figure, is_outdated, site_of
from penguin_sd.model.parameters import PARAMETERS, PREDATOR_BASIS
from penguin_sd.model.scenario import Scenario

_TREND, _NAMED_GROWTH = "unexplained.trend", "ceiling.named_growth"


def up_to_date(fit: Scenario, site: str | None = None, predator: str | None = None) -> Scenario:
    """With its site and predator as `at_colony_of` finds them, the corrected evidence, a ceiling and a loss.

    Its size and trend stay as they were fitted. A scenario that is not `is_outdated` is returned as it is.
    """
    if not is_outdated(fit):
        return fit
    counts = recorded_counts(fit)
    # Release 1.1 gave a fitted colony cats unasked.
    colony = at_colony_of(
        counts, fit.without([PREDATOR_BASIS] * (fit[PREDATOR_BASIS] == "cats")), site, predator
    )
    if not has_doubled_figure(fit):
        colony = colony.with_values({key: fit[key] for key in MARAM_KEYS})
    if not fit["unexplained.enabled"]:
        colony = _with_the_doubt_of_one_count(colony, counts)
    updated = with_ceiling_and_loss(colony)
    if updated.food == fit.food:
        return updated
    # The colony's own catch changes the growth that the pressures give, and the counts already hold that.
    before, after, trend = with_ceiling_and_loss(fit)[_NAMED_GROWTH], updated[_NAMED_GROWTH], fit[_TREND]
    if any(isinstance(each, Schedule) for each in (before, after, trend)):
        return updated
    return updated.with_values({_TREND: round(trend + before - after, 6)})


def _with_the_doubt_of_one_count(colony: Scenario, counts: Counts) -> Scenario:
    """A forecast of release 1.0 holds its trend in its fitted rates, and no doubt about it."""
    earliest = counts.last_year + (counts.kind is CountKind.MOULT)
    fresh = forecast_scenario(counts, colony, start_year=max(colony.start_year, earliest))
    doubt = {key: fresh[key] for key in fresh.changes if key.startswith("unexplained.") and key != _TREND}
    record = {RECORDS[counts.kind]: dict(counts.by_year)}
    return colony.with_values(doubt | record).renamed(colony.name, fresh.description)


def update_note(updated: Scenario) -> str:
    """What an updated fit was taken to be. It holds a colony's name, which is a user's text."""
    name, site = updated["colony.name"], site_of(updated)
    predator = PARAMETERS[PREDATOR_BASIS].show(updated[PREDATOR_BASIS]).lower()
    taken = "one of the six colonies" if site else "not known to be one of the six colonies"
    if site and site.name != name:
        taken = f"taken to be {site.name}"
    return f"{name} is {taken}, and is now up to date. Predator to control: {predator}."
