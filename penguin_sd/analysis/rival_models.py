"""What does less fishing do to yearly growth? Three models' answers for Robben Island, on one scale."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from penguin_sd.fishery import project_sardine_model, regress_on_catches
from penguin_sd.fishery.catches import RESPONSES
from penguin_sd.fishery.futures import growth_gained
from penguin_sd.fishery.sardine.projection import SardineProjection
from penguin_sd.fishery.tables import Findings, points
from penguin_sd.model.caveats import caveats
from penguin_sd.model.parameters import CLOSURE, CLOSURE_BASIS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import simulate
from penguin_sd.words import listed

PRESSURE, REGRESSIONS, SARDINE = "Pressure model", "Catch regressions", "Sardine model"

_RUNS = 1000
_VIEWS = {
    PRESSURE: (
        "Closing the waters around the island. The rest of the fishery carries on.",
        "A simulated colony, in which fish left near the island help eggs and chicks. How much they help is "
        "expert opinion.",
        "The luck of the years: 95 in 100 futures. Doubt about the model itself is left out.",
        "In the thesis, closure helped in every trial, though an oil spill can hide the gain.",
    ),
    REGRESSIONS: (
        "Taking no fish within 15 nautical miles of the island, instead of the usual catch.",
        "Up to 20 years of penguin records set against the catches nearby. Each row counts one effect alone. "
        "Boats and penguins may both do well when fish are plentiful, which can hide harm from fishing.",
        "What the records leave in doubt: a 95% confidence interval.",
        "The records give no support to closure helping breeding, and are too short for a clear result.",
    ),
    SARDINE: (
        "Stopping the whole South African sardine fishery. This is far more than a closure.",
        "Counts and tagged birds, which show adults dying faster once west-coast sardine falls below a "
        "quarter of its peak. The future sardine is a stand-in.",
        "The luck of the years: 95 in 100 futures. Doubt about the model itself is left out.",
        "Fishing matters little beside where the sardine happen to be.",
    ),
}
# What the pressure model rests on, and what its interval shows, where closure is not on the thesis's basis.
_ON_EVIDENCE = {
    "experiment": "A simulated colony, in which a closure helps chicks as much as in the closure experiment.",
    "maram": "A simulated colony, in which a closure changes growth as the fishery scientists judged.",
}
_WITH_DOUBT = "The luck of the years, and any doubt that this evidence gives: 95 in 100 futures."
WHY_THEY_DIFFER = (
    "They ask different questions. A closure around the island leaves the same fish to be caught elsewhere; "
    "only the sardine model stops the fishery.",
    "They follow different paths. The thesis's closure works through breeding, and the sardine model "
    "through the survival of adults, which moves growth far more.",
    "The thesis assumes that less fish nearby harms breeding, and works out how much. The regressions "
    "ask whether the records show it, and the records are short.",
    "A narrow interval is not stronger evidence: one that holds only luck leaves out the doubt about the effect.",
)


@dataclass(frozen=True, eq=False)
class SideBySide(Findings):
    """`gains` in yearly growth with 95% intervals, and the `views` that say what each model means."""

    title = "What does less fishing do to yearly growth?"
    source = "Cecchini (2012), Robinson and Butterworth (2010), and Robinson et al. (2015)"

    gains: pd.DataFrame
    views: pd.DataFrame


def side_by_side(scenario: Scenario | None = None) -> SideBySide:
    """The three answers. The pressure model closes and opens the island in `scenario`, by default the baseline."""
    # An empty colony has no rate of growth, so the baseline speaks for the pressure model.
    scenario = scenario if scenario and scenario["colony.initial_adults"] else Scenario()
    everything, sardine = _fishery_answers()
    # A closure stops both catches, and the November survey is the first year effect that has all three measures.
    chosen = everything.query("species == 'combined' and year_effect == 'november'")
    parts = {
        PRESSURE: pd.DataFrame([{"case": "Island closed", **_closure_gain(scenario)}]),
        REGRESSIONS: chosen.assign(case=chosen["response"].map(RESPONSES)),
        SARDINE: sardine.growth_gained.rename(columns={"sardine": "case"}),
    }
    columns = ["model", "case", "gain", "gain_lower", "gain_upper"]
    gains = pd.concat([part.assign(model=model)[columns] for model, part in parts.items()], ignore_index=True)
    views = pd.DataFrame(
        [(model, *view) for model, view in _VIEWS.items()],
        columns=["model", "less_fishing", "rests_on", "interval", "conclusion"],
    )
    if rests_on := _ON_EVIDENCE.get(scenario[CLOSURE_BASIS]):
        views.loc[views["model"] == PRESSURE, ["rests_on", "interval"]] = [rests_on, _WITH_DOUBT]
    undecided = [
        f"the {model.lower()}"
        for model, part in parts.items()
        if ((part["gain_lower"] < 0) & (part["gain_upper"] > 0)).all()
    ]
    summary = (
        f"Closing the waters around the island changes the colony's yearly growth by {_span(parts[PRESSURE])} "
        f"percentage points in the pressure model, and by {_span(chosen)} in the catch regressions. "
        f"Stopping the whole sardine fishery changes it by {_span(parts[SARDINE])} in the sardine model."
    )
    if undecided:
        summary += f" The intervals of {listed(undecided)} hold both gains and losses."
    notes = (
        *WHY_THEY_DIFFER,
        f"The pressure model runs “{scenario.name}”, {scenario.start_year} to {scenario.end_year}. "
        "The other two describe Robben Island as it was up to 2012.",
        f"The regressions shown are recomputed, for the catch of both species and last November's fish. Across "
        f"all {len(everything)} versions for Robben Island the estimate runs from {_span(everything)} points.",
        *sardine.notes,
        *caveats(scenario),
    )
    return SideBySide(summary, notes, gains, views)


@cache
def _fishery_answers() -> tuple[pd.DataFrame, SardineProjection]:
    """These do not depend on the scenario."""
    return regress_on_catches().growth_gained.query("island == 'Robben'"), project_sardine_model()


def _span(gains: pd.DataFrame) -> str:
    return " to ".join(dict.fromkeys(points(end) for end in (gains["gain"].min(), gains["gain"].max())))


def _closure_gain(scenario: Scenario) -> dict[str, float]:
    # An interval needs many futures, whatever the scenario asks for.
    scenario = scenario.with_values({"run.random": True, "run.runs": _RUNS})
    open_and_closed = (scenario.with_values({CLOSURE: closure}) for closure in (0, 1))
    adults = np.stack([simulate(each, keep=["adults"]).array().T for each in open_and_closed])
    # A lost colony has no rate of growth, so a pair of runs counts only for the years in which both have birds.
    years = np.maximum((adults[:, :, 1:] > 0).all(axis=0).cumprod(axis=1).sum(axis=1), 1)
    last = adults[:, np.arange(_RUNS), years]
    return growth_gained((last / adults[:, :, 0]) ** (1 / years) - 1)
