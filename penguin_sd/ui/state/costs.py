"""The visitor's own costs of the actions, kept for each colony in their workspace."""

from typing import Any

from penguin_sd.analysis.actions.costs import Costs
from penguin_sd.errors import InputError
from penguin_sd.model.evidence import place
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.state.session import noted_mapping, workspace

_NOTE = "costs"


def _read(stored: Any) -> Costs:
    """A part of a backup that was edited counts as no costs."""
    try:
        return Costs.from_dict(stored)
    except InputError:
        return Costs()


def costs_for(scenario: Scenario) -> Costs:
    """Those of the scenario's colony. A colony with none yet has the currency that was used last."""
    by_colony = noted_mapping(_NOTE)
    if place(scenario) in by_colony:
        return _read(by_colony[place(scenario)])
    return Costs(_read(next(reversed(by_colony.values()), None)).currency)


def keep_costs(scenario: Scenario, costs: Costs) -> None:
    others = {colony: stored for colony, stored in noted_mapping(_NOTE).items() if colony != place(scenario)}
    workspace().remember(_NOTE, others | {place(scenario): costs.to_dict()})
