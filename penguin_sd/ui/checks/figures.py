"""The thesis's figures, redrawn from live runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from penguin_sd.analysis.calibration.starting_size import PAIRS_IN_2011, PAIRS_IN_2023
from penguin_sd.datasets import dataset_rows
from penguin_sd.model.food import stand_in_food
from penguin_sd.model.results import spread
from penguin_sd.model.scenario import Scenario
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.reproduce.thesis import counts, experiments
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.widgets.charts import Band, Trace, axis_title, figure_of, line, time_layout

_MODEL, _OTHER, _COUNTED = PALETTE[0], PALETTE[2], PALETTE[4]
_BAND = "The line is the middle future, and the band holds 9 in 10."
_TEN_YEARS = experiments.PROTOTYPE.with_values({"run.years": 10, "run.runs": experiments.THESIS_RUNS})


def _band(
    name: str, scenario: Scenario, output: str = "adults", colour: str = _MODEL, dash: str = "solid"
) -> list[Trace]:
    return Band.of(results_for(scenario), output, name, colour=colour, dash=dash).traces()


def _dots(name: str, counted: Mapping[int, float]) -> Trace:
    dots = {"mode": "markers", "marker": {"color": _COUNTED, "size": 9, "symbol": "diamond"}}
    return line(name, list(counted), list(counted.values()), _COUNTED) | dots


def _over_moult_counts(traces: list[Trace], last_year: int) -> go.Figure:
    counted = {year: adults for year, adults in counts.moulting_adults().items() if year <= last_year}
    return figure_of([*traces, _dots("Counted at moult", counted)], time_layout(axis_title("adults")))


def history() -> go.Figure:
    return _over_moult_counts(_band("Model, no immigration", experiments.HISTORY), 2009)


def since_2011() -> go.Figure:
    traces = _band("Model, the thesis's rates", counts.since_2011(), "pairs")
    counted = _dots("Counted", {2011: PAIRS_IN_2011, 2023: PAIRS_IN_2023})
    return figure_of([*traces, counted], time_layout("Breeding pairs"))


def _one_prototype_run() -> go.Figure:
    results = results_for(_TEN_YEARS)
    return _over_moult_counts([line("One run", results.years(), results.array()[:, 0], _MODEL)], 1998)


def _prototype() -> go.Figure:
    return _over_moult_counts(_band("Original rates", _TEN_YEARS), 1998)


def _prototype_with_immigrants() -> go.Figure:
    return _over_moult_counts(_band("350 immigrants a year", experiments.PROTOTYPE_WITH_IMMIGRANTS), 2038)


def _stable() -> go.Figure:
    original = _band("Original rates", experiments.PROTOTYPE, colour=NEUTRAL, dash="dash")
    return _over_moult_counts(original + _band("Revised rates", experiments.NO_PRESSURES), 2008)


def _ideal() -> go.Figure:
    results = results_for(experiments.IDEAL)
    one_run = line("One run", results.years(), results.array()[:, 0], _OTHER, "dot")
    return figure_of([*_band("All runs", experiments.IDEAL), one_run], time_layout(axis_title("adults")))


def _moult_counts() -> go.Figure:
    return _over_moult_counts([], 2011)


def _immigration() -> go.Figure:
    years = np.arange(experiments.BOOM.start_year, experiments.BOOM.end_year + 1)
    band = Band("First-year survival from 51% to 99%", years, spread(experiments.immigration_sweep()), _MODEL)
    return _over_moult_counts(band.traces(), 2009)


def _fish_and_pairs() -> go.Figure:
    surveys = stand_in_food().whole_years
    years = [survey.year for survey in surveys]
    november = [
        ((survey.november_sardine_t or 0) + (survey.november_anchovy_t or 0)) / 1000 for survey in surveys
    ]
    pairs = {year: count for year, count in counts.breeding_pairs().items() if year in years}
    traces = [
        line("November fish (stand-in)", years, november, _MODEL),
        line(
            "May recruits, before scaling (stand-in)",
            years,
            [survey.may_t / 1000 for survey in surveys],
            _OTHER,
            "dash",
        ),
        _dots("Pairs counted (right axis)", pairs) | {"yaxis": "y2"},
    ]
    layout = time_layout("Thousand tonnes")
    right = {
        "title": {"text": "Breeding pairs"},
        "overlaying": "y",
        "side": "right",
        "showgrid": False,
        "tickmode": "auto",
    }
    return figure_of(traces, layout | {"yaxis2": layout["yaxis"] | right})


def _closures() -> go.Figure:
    years, published = list(experiments.FIRST_CLOSED_YEARS), dataset_rows("published/thesis_closures")
    traces = []
    styles = (("largest", _MODEL, "solid", "diamond"), ("final", _OTHER, "dash", "circle"))
    for (which, colour, dash, symbol), ours in zip(styles, experiments.closure_gains(), strict=True):
        theirs = line(
            f"Thesis, {which} gain", years, [int(row[f"{which}_gain_adults"]) for row in published], colour
        )
        dots = {"mode": "markers", "marker": {"color": colour, "size": 9, "symbol": symbol}}
        traces += [line(f"Ours, {which} gain", years, ours, colour, dash), theirs | dots]
    layout = time_layout("Adults gained")
    return figure_of(traces, layout | {"xaxis": layout["xaxis"] | {"title": {"text": "First closed year"}}})


@dataclass(frozen=True)
class Redrawn:
    draw: Callable[[], go.Figure]
    caption: str
    is_simulated: bool = True


FIGURES = {
    "Figure 4.2: one run of the prototype": Redrawn(
        _one_prototype_run,
        "One possible future, not a forecast. With the rates measured in the field, it declines.",
    ),
    "Figure 4.3: 200 runs of the prototype": Redrawn(_prototype, f"The runs decline together. {_BAND}"),
    "Figure 4.4: the prototype with immigration": Redrawn(
        _prototype_with_immigrants,
        f"Immigrants worth a tenth of the colony each year hold it steady. {_BAND}",
    ),
    "Figure 6.1: original and revised rates": Redrawn(
        _stable, f"With no pressures, the original rates decline and the revised ones hold. {_BAND}"
    ),
    "Figure 6.2: 500 ideal years": Redrawn(
        _ideal,
        f"Twice the fish, no fishing and no oil. The colony swings about its carrying capacity. {_BAND}",
    ),
    "Figure 6.3: the moult counts": Redrawn(
        _moult_counts,
        "Adults counted moulting on Robben Island (Robinson 2012), at each season's January.",
        is_simulated=False,
    ),
    "Figure 6.4: 1988 to 2008 without immigration": Redrawn(
        history, f"The fish and the spills as they happened. The model misses the boom. {_BAND}"
    ),
    "Figure 6.5: 1988 to 2008 with immigration": Redrawn(
        _immigration,
        "High first-year survival stands in for immigration, and predators are few until 2003. Our band holds "
        f"the peak, but reaches well above it, where the thesis's top edge only meets it. {_BAND}",
    ),
    "Figure 7.2: fish and breeding pairs": Redrawn(
        _fish_and_pairs,
        "The thesis plots its own two survey strata, which are not public. These are our stand-ins.",
        is_simulated=False,
    ),
    "Table 6.1: three-year closures": Redrawn(
        _closures, "The gain from closing the island for three years. Ours is the average of 200 runs."
    ),
}
