"""The scenario's band of futures, beside that of the start it was made from."""

from penguin_sd.analysis.comparison.paired import paired_difference
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.model.scenario import Scenario
from penguin_sd.ui.live import Chart, Part, Text, spill_marks
from penguin_sd.ui.state.results import results_for
from penguin_sd.ui.state.starting_colonies import reference_for
from penguin_sd.ui.widgets.charts import NEUTRAL, Band, axis_title, band_note, ceiling_of
from penguin_sd.ui.widgets.sentences import against, course, final_range, gain_range, lone_future_note

CHART_HEIGHT = 370


def futures_sentence(scenario: Scenario, output: str) -> str:
    measure = output if output in MEASURES else MEASURES[0]
    results, reference = results_for(scenario), reference_for(scenario)
    if reference is None:
        return f"The colony {course(results, measure)}. {final_range(results, measure)}"
    gain = paired_difference(results, results_for(reference), measure)
    return (
        f"Your changes give {against(gain, f'“{reference.name}”')}. {gain_range(gain, results)} "
        f"The colony {course(results, measure)}."
    )


def futures_view(output: str, scenario: Scenario) -> dict[str, Part]:
    results, reference = results_for(scenario), reference_for(scenario)
    bands = [Band.of(results, output, "With your changes" if reference else None)]
    if reference:
        bands.insert(0, Band.of(results_for(reference), output, colour=NEUTRAL))
    note = band_note(results.runs, scenario["run.random"])
    if not lone_future_note(results):
        note += " The darker part holds half."
    return {
        "headline": Text(futures_sentence(scenario, output), "headline"),
        "chart": Chart(
            axis_title(output),
            bands,
            marks=spill_marks(scenario),
            middle_half=True,
            ceiling=ceiling_of(bands),
            height=CHART_HEIGHT,
        ),
        "note": Text(note, "caption"),
    }
