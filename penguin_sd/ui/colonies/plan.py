"""The visitor's plan for several colonies, and its results."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from penguin_sd.files.regions.region_toml import ready_region
from penguin_sd.model.parameters import CLOSURE_BASIS
from penguin_sd.model.parameters.settings import MOST_RUN_YEARS_IN_APP
from penguin_sd.region.region import Region
from penguin_sd.region.results import RegionResults
from penguin_sd.region.settings import ALREADY_COUNTED, MOVING_SHARE
from penguin_sd.region.simulation import run_region, with_plan
from penguin_sd.store.plans import Plans
from penguin_sd.ui.live import with_fewer_futures
from penguin_sd.ui.state.editing import Redraw, action
from penguin_sd.ui.state.session import workspace

_SET_ASIDE = "Earlier plan"


def plans() -> Plans:
    return Plans(workspace())


def current_plan() -> Region:
    return plans().in_hand() or ready_region()


def subtitle(plan: Region) -> str:
    """The plan's description, with its name once it has one of its own."""
    return plan.description if plan.name == ready_region().name else f"{plan.name}. {plan.description}"


def edit_plan(change: Callable[[Region], Region], redraw: Redraw = "app") -> None:
    with action(redraw=redraw):
        plans().set_in_hand(change(current_plan()))


def open_plan(plan: Callable[[], Region], done: str) -> None:
    """Put another plan in hand. One that would be lost by that is kept first."""
    with action(done) as notices:
        opened, before, kept = plan(), current_plan(), plans().kept().values()
        opened.check_size(MOST_RUN_YEARS_IN_APP)
        if before.fingerprint not in {each.fingerprint for each in (opened, ready_region(), *kept)}:
            names = (f"{_SET_ASIDE} {number}" for number in range(1, len(kept) + 2))
            name = next(name for name in names if all(each.name != name for each in kept))
            plans().keep(before.renamed(name))
            notices.append(f"{done} What you had is kept as “{name}”, under Keep and export.")
        plans().set_in_hand(opened)


def lightened(plan: Region) -> tuple[Region, str]:
    """The plan with few enough futures to follow a slider."""
    fewer, note = with_fewer_futures(plan.colonies[0], len(plan.colonies))
    return plan.with_values({"run.runs": fewer["run.runs"]}) if note else plan, note


@lru_cache(maxsize=8)
def _nothing(region: Region) -> RegionResults:
    return run_region(region)


@lru_cache(maxsize=8)
def results_of(plan: Region) -> RegionResults:
    """The plan's futures. Visitors share them, and plans for the same colonies share those of doing nothing."""
    nothing = plan.doing_nothing()
    unread = {CLOSURE_BASIS: "experiment"} | ({MOVING_SHARE: 0} if plan[ALREADY_COUNTED] else {})
    futures = _nothing(replace(nothing, name="Unnamed").with_values(unread))
    return with_plan(RegionResults(nothing, futures.yearly), plan)
