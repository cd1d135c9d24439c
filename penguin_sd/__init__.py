"""Penguin SD: decide how to help a seabird colony.

These names, and those of `penguin_sd.fishery`, are the public interface. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from penguin_sd.errors import InputError
from penguin_sd.version import __version__

if TYPE_CHECKING:
    from penguin_sd.analysis.comparison.compare import compare
    from penguin_sd.analysis.need import growth_needed
    from penguin_sd.files.load import load_scenario
    from penguin_sd.files.region_toml import fit_census, load_region
    from penguin_sd.model.scenario import Scenario
    from penguin_sd.model.simulation import simulate
    from penguin_sd.region.region import Region
    from penguin_sd.region.simulation import simulate_region
    from penguin_sd.region.study import rank_actions

__all__ = [
    "InputError",
    "Region",
    "Scenario",
    "__version__",
    "compare",
    "fit_census",
    "growth_needed",
    "load_region",
    "load_scenario",
    "rank_actions",
    "simulate",
    "simulate_region",
]

# Imported on first use, so that `penguin-sd --help` and the fishery models never wait for the engine.
_HOMES = {
    "Scenario": "model.scenario",
    "compare": "analysis.comparison.compare",
    "growth_needed": "analysis.need",
    "load_scenario": "files.load",
    "simulate": "model.simulation",
    "Region": "region.region",
    "fit_census": "files.region_toml",
    "load_region": "files.region_toml",
    "rank_actions": "region.study",
    "simulate_region": "region.simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
