"""The reports on a colony's counts: its forecast, the fit of its past, and the backtest of such forecasts.

Each `*_report` is all that a command prints. Your data and Checks lay the same parts out among their controls.
"""

from dataclasses import replace

import numpy as np

from penguin_sd.analysis.calibration.counts import Counts, is_lost
from penguin_sd.analysis.calibration.fit import BORROWED_NOTE, Estimate, Fit
from penguin_sd.analysis.calibration.search import CONFIDENCE
from penguin_sd.analysis.forecast.backtest import METHODS, PROMISED, Backtest
from penguin_sd.analysis.forecast.colony import YEARS_AHEAD, Forecast, usable_counts
from penguin_sd.analysis.outlook import IN_A_BAND, lone_future_note
from penguin_sd.model.caveats import caveats
from penguin_sd.model.food import STAND_IN_NOTE
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.palette import PALETTE
from penguin_sd.report import (
    CAVEATS_TITLE,
    CHANCE,
    EXACT,
    GAIN,
    RATIO,
    TEXT,
    WHOLE,
    YEAR,
    Block,
    Chart,
    Column,
    Curve,
    Format,
    Formatted,
    Notes,
    Points,
    Table,
    joined,
    paragraph,
    stress,
)
from penguin_sd.words import listed, percent, whole

MODEL_COLOUR, COUNTED_COLOUR = PALETTE[0], PALETTE[4]
CHART_HEIGHT = 280
_MOST_TIMES_THE_COUNTS = 2.75


def counts_chart(counts: Counts, *model: Curve) -> Chart:
    """The counts, and any account of them. A runaway band is cut off, so that it cannot flatten the counts."""
    return Chart(
        counts.kind.label,
        model,
        [Points("Counted", counts.years, counts.values, COUNTED_COLOUR)],
        ceiling=_MOST_TIMES_THE_COUNTS * float(counts.values.max()),
        alt=f"{counts.kind.label} by year.",
        legend=bool(model),
        height=CHART_HEIGHT,
    )


# --- The forecast.

_YEARS_TABLED = (1, 2, 5, YEARS_AHEAD)


def forecast_answer(ahead: Forecast) -> str:
    return paragraph(stress(ahead.headline), ahead.counts.conversion, ahead.range_sentence)


def forecast_chart(ahead: Forecast) -> Chart:
    """The counts that the forecast read, running into its band, as far ahead as it has been tested."""
    shown = ahead.years.index(ahead.horizon) + 1
    band = {name: values[:shown] for name, values in ahead.band.items()}
    chart = counts_chart(
        usable_counts(ahead.counts), Curve("Middle future", ahead.years[:shown], band, MODEL_COLOUR)
    )
    return replace(chart, middle_half=True, alt="The counts as points, running into a band of futures.")


def forecast_table(ahead: Forecast) -> Table:
    """A few of the years ahead."""

    def row(year: int) -> dict[Column, object]:
        then = {name: values[ahead.years.index(year)] for name, values in ahead.band.items()}
        return {
            Column("Year", YEAR): year,
            Column("Middle future", WHOLE): then["median"],
            Column("Half of the futures", joined(WHOLE)): (then["p25"], then["p75"]),
            Column("9 in 10", joined(WHOLE)): (then["p05"], then["p95"]),
            Column("Chance of loss", CHANCE): ahead.p_lost[year],
        }

    return Table.of("Forecast", "", [row(ahead.horizon - YEARS_AHEAD + years) for years in _YEARS_TABLED])


def forecast_report(ahead: Forecast) -> list[Block]:
    return [
        forecast_answer(ahead),
        forecast_table(ahead),
        *(f"Warning: {warning}" for warning in ahead.warnings),
        "To see how such forecasts have done on these counts, run penguin-sd backtest.",
        Notes(CAVEATS_TITLE, caveats(ahead.scenario)),
    ]


# --- The fit of the past years.

NO_HINDCAST_NOTE = "There are too few counts to fit the early ones alone and score the later ones."


def fit_answer(fit: Fit, carried_on: bool) -> str:
    """`carried_on` says whether the forecast keeps the estimated rates. It does only if the user chose them."""
    if carried_on:
        use = "The forecast goes on at the latest rates estimated, but takes its trend from the counts."
    else:
        use = "These estimates describe the past, and the forecast does not use them."
    return paragraph(fit.sentence, use)


def fit_chart(fit: Fit) -> Chart:
    chart = counts_chart(fit.counts, Curve("Fitted model", fit.years, fit.band, MODEL_COLOUR))
    return replace(
        chart,
        caption=lone_future_note(fit.scenario) or IN_A_BAND,
        alt="The counts as points, and the fitted model as a line in a band.",
    )


def residuals_chart(fit: Fit) -> Chart:
    return Chart(
        "Count against model",
        [Curve.line("Fitted model", fit.years, np.zeros(len(fit.years)), MODEL_COLOUR)],
        [Points("Counted", fit.used.years, np.expm1(np.minimum(fit.residuals, 20)), COUNTED_COLOUR)],
        format=GAIN,
        caption="A long stretch of counts on one side means that the model lacks something in those years.",
        height=CHART_HEIGHT,
    )


def _format_of(key: str) -> Format:
    """A parameter to three figures, in its own unit. Birds are bare numbers."""
    declared = PARAMETERS[key]

    def in_words(number: float) -> str:
        if declared.unit == "birds":
            return whole(number) if number >= 10 else f"{round(number, 3):.3g}"
        return declared.show(float(f"{number:.3g}"))

    return Format(TEXT, in_words)


def estimates_table(fit: Fit) -> Table:
    def row(estimate: Estimate) -> dict[Column, object]:
        unknown, shown_as = estimate.unknown, _format_of(estimate.unknown.key)
        return {
            Column("Estimated"): unknown.label,
            Column("Estimate"): Formatted(estimate.value, shown_as),
            Column(f"{CONFIDENCE:.0%} interval"): Formatted((estimate.low, estimate.high), joined(shown_as)),
            Column("Bounds"): Formatted((unknown.low, unknown.high), joined(shown_as)),
        }

    periods = (
        f"The search chose when a new period begins ({listed([str(year) for year in fit.picked_years])}). "
        "Each such year counts as a free value, and the intervals take it as known. "
        "In years that no estimate covers, a value stays as it was."
    )
    note = paragraph(periods if fit.picked_years else "", BORROWED_NOTE)
    return Table.of("Estimates", note, list(map(row, fit.estimates)))


def residuals_table(fit: Fit) -> Table:
    residual = Column("Log residual", Format("+0.000;-0.000", "{:+.3f}".format))
    columns = [Column("Year", YEAR), Column("Counted", EXACT), Column("Fitted", EXACT), residual]
    rows = zip(fit.used.years, fit.used.values, fit.fitted, fit.residuals, strict=True)
    return Table("Counts", "", columns, list(rows))


def fit_report(fit: Fit, with_hindcast: bool, carried_on: bool) -> list[Block]:
    # The forecast of a colony that is still there has told of the stand-in already.
    tells_of_stand_in = not fit.scenario.food_table and is_lost(fit.counts)
    return [
        f"The past years: {fit_answer(fit, carried_on)}",
        estimates_table(fit),
        residuals_table(fit),
        f"Hindcast: {fit.hindcast.sentence}" if fit.hindcast else NO_HINDCAST_NOTE if with_hindcast else "",
        *(f"Warning: {warning}" for warning in fit.warnings),
        STAND_IN_NOTE if tells_of_stand_in else "",
    ]


# --- The backtest.

_SCORE_COLUMNS = (Column("In the 9 in 10 band", Format("0%", percent)), Column("Score", RATIO))


def backtest_answer(tested: Backtest) -> str:
    return paragraph(stress(tested.headline), tested.against_rivals)


def methods_table(tested: Backtest) -> Table:
    scores = {label: tested.score(method) for method, label in METHODS.items()}
    rows = [(label, each.coverage[PROMISED], each.score) for label, each in scores.items()]
    return Table("All forecasts", "", [Column("Forecast"), *_SCORE_COLUMNS], rows)


def colonies_table(tested: Backtest) -> Table:
    """How our forecast did at each colony, and the rivals' scores. It has no rows for a lone colony."""

    def row(colony: str) -> tuple[object, ...]:
        ours, *rivals = (tested.score(method, colony) for method in METHODS)
        return colony, ours.counts, ours.coverage[PROMISED], ours.score, *(each.score for each in rivals)

    _, *rivals = (Column(label, RATIO) for label in METHODS.values())
    columns = [Column("Colony"), Column("Counts", EXACT), *_SCORE_COLUMNS, *rivals]
    rows = list(map(row, tested.colonies)) if len(tested.colonies) > 1 else []
    return Table("By colony, with the rivals' scores", "", columns, rows)


def backtest_report(tested: Backtest) -> list[Block]:
    return [backtest_answer(tested), methods_table(tested), colonies_table(tested), *tested.notes]
