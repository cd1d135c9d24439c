"""A comparison as the sheets of a workbook that a manager can forward as it is."""

from collections.abc import Sequence
from typing import Any

from penguin_sd.analysis.comparison.compare import RISK_LABELS, Comparison
from penguin_sd.game.rules import Game
from penguin_sd.model.caveats import EFFORT_NOTE
from penguin_sd.model.declaration import Parameter, Schedule
from penguin_sd.model.evidence import can_show, known_tonnes
from penguin_sd.model.food import FOOD_LABEL, stand_in_food
from penguin_sd.model.parameters import PARAMETERS, full_label
from penguin_sd.model.simulation import OUTPUTS, RISK_THRESHOLDS, noun, simulate
from penguin_sd.report import (
    CHANCE,
    DECIMAL,
    GENERAL,
    SCENARIO_COLUMN,
    WHOLE,
    YEAR,
    Bars,
    Block,
    Chart,
    Column,
    Curve,
    Formatted,
    Notes,
    Series,
    Tab,
    Table,
    ticks,
)
from penguin_sd.reports.comparison import (
    Look,
    any_fitted,
    colony_chart,
    gain_chart,
    gains,
    growth_chart,
    headline,
    in_order,
    overview,
    ratios,
    result_tables,
    risk_chart,
    risk_under,
    warnings,
)
from penguin_sd.reports.comparison_memo import ExportChoices, evidence_table
from penguin_sd.reports.ranking import ranking_tables
from penguin_sd.reports.scenario import axis_title, control_column, number_format, unit_of
from penguin_sd.words import quoted

READING_SHEETS = ("Summary", "Scenarios", "Evidence", "About")
"""Those that a manager reads. The others hold the data."""

_GAIN_BARS = {"p05": "#B8C4CC", "median": "#1F3A4D", "p95": "#7F93A1"}
_BAND_COLUMNS = {
    "min": "Lowest",
    "p05": "Low (5%)",
    "p25": "Lower quarter (25%)",
    "median": "Middle (median)",
    "p75": "Upper quarter (75%)",
    "p95": "High (95%)",
    "max": "Highest",
    "mean": "Average",
}


def workbook_title(comparison: Comparison) -> str:
    place = comparison.members[0].colony if len(comparison.groups) == 1 else "Penguin colonies"
    count = len(comparison.scenarios)
    return f"{place}: {f'{count} scenarios compared' if count > 1 else comparison.short_names[0]}"


def comparison_tabs(comparison: Comparison, games: Sequence[Game], choices: ExportChoices) -> list[Tab]:
    """All that follow the summary."""
    measure, rankings = choices.measure_for(comparison), choices.rankings(comparison)
    looks = list(map(Look, choices.colours_for(comparison)))
    tables = {
        "Evidence": evidence_table(comparison, rankings),
        **ranking_tables(rankings, choices.costs),
        **result_tables(comparison, measure),
        # Here they are of both adults and pairs.
        "Gains": gains(comparison),
        "Ratios": ratios(comparison, most_years=1),
    }
    ratio_charts = [gain_chart(comparison, measure, looks), growth_chart(comparison, measure, looks)]
    under_tables: dict[str, Sequence[Block]] = {
        "Gains": [_gain_bars(comparison, measure), *warnings(comparison)],
        "Ratios": [chart for chart in ratio_charts if chart.curves],
        "Threshold": [risk_chart(comparison, looks)] if comparison.under_pairs else [],
        "Risk": [_risk_bars(comparison, tables["Risk"], looks)],
    }
    by_year = {
        "Yearly ratios": ratios(comparison),
        "Yearly threshold": risk_under(comparison, every_year=True),
        "Yearly risk": _yearly_risk(comparison),
        "Game decisions": _game_decisions(games),
    }
    return [
        _scenarios_tab(comparison, measure),
        *(Tab(name, [table, *under_tables.get(name, [])]) for name, table in tables.items() if table.rows),
        Tab("Differences", [_parameters(comparison)]),
        Tab("Charts", _yearly_charts(comparison, looks), "The futures, year by year"),
        _bands_tab(comparison),
        *(Tab(name, [table], is_data=True) for name, table in by_year.items() if table.rows),
    ]


def _scenarios_tab(comparison: Comparison, measure: str) -> Tab:
    """What Compare opens on, and what the scenarios change. The summary has their chart."""
    changes = []
    for index in comparison.paired:
        reference = comparison.members[comparison.reference_of(index)]
        found = comparison.scenarios[index].differences(reference.scenario)
        listed = "; ".join(f"{each.label}: {each.after}" for each in found) or "Nothing"
        changes.append(f"In {quoted(comparison.short_names[index])}. {listed}.")
    told = [headline(comparison, measure), *warnings(comparison)]
    return Tab("Scenarios", [overview(comparison, measure), *told, Notes("What differs", changes)])


def _gain_bars(comparison: Comparison, measure: str) -> Bars:
    found = [comparison.gain(index, measure) for index in comparison.paired]
    series = [
        Series(_BAND_COLUMNS[limit], [getattr(gain, limit) for gain in found], colour)
        for limit, colour in _GAIN_BARS.items()
    ]
    names = [comparison.short_names[index] for index in comparison.paired]
    return Bars(f"Gain in {noun(measure)}", names, series, heading="What each scenario gains by the end")


def _risk_bars(comparison: Comparison, table: Table, looks: Sequence[Look]) -> Bars:
    rows = zip(in_order(comparison), table.rows, strict=True)
    series = [Series(name, shares, looks[index].colour) for index, (name, *shares) in rows]
    return Bars("Share of futures", table.header[1:], series, CHANCE, 1, table.title)


# --- The futures, year by year.


def _bands_tab(comparison: Comparison) -> Tab:
    rows: list[tuple[Any, ...]] = []
    for output, declared in OUTPUTS.items():
        for index, name in enumerate(comparison.short_names):
            if not can_show(comparison.scenarios[index], output):
                continue
            years, spread = comparison.years(index, output), comparison.spread(index, output)
            yearly = zip(years, *(spread[column].tolist() for column in _BAND_COLUMNS), strict=True)
            rows += [(name, declared.label, declared.unit, *year) for year in yearly]
    columns = [SCENARIO_COLUMN, Column("Measure"), Column("Unit"), Column("Year", YEAR)]
    columns += [Column(name, WHOLE) for name in _BAND_COLUMNS.values()]
    notes = [
        "Birds and pairs are counted in January; chicks and catch are totals for the year. "
        "Each percentage is the share of futures below that value.",
        "At a fitted colony read the middle: its largest futures decide the average."
        * any_fitted(comparison),
    ]
    return Tab("Yearly bands", [Table("", "", columns, rows)], "Yearly bands", notes, is_data=True)


def _yearly_charts(comparison: Comparison, looks: Sequence[Look]) -> list[Chart]:
    """Each scenario's band of adults on one scale, then every other output that is ever above zero."""
    indices, spread = range(len(comparison.scenarios)), comparison.spread

    def band(index: int, output: str, top: float | None = None) -> Chart:
        years, colour = comparison.years(index, output), looks[index].colour
        heading = f"{comparison.short_names[index]}: 9 in 10 futures lie between low and high"
        curve = Curve("Middle future", years, spread(index, output), colour, "solid")
        return Chart(axis_title(output), [curve], top=top, heading=heading)

    highest = max(float(spread(index)["p95"].max()) for index in indices)
    bands = [band(index, "adults", ticks(highest)[-1] if highest else None) for index in indices]
    others = [
        output
        for output in OUTPUTS
        if output != "adults"
        and all(can_show(scenario, output) for scenario in comparison.scenarios)
        and any(spread(index, output)["median"].any() for index in indices)
    ]
    if len(indices) == 1:
        return [*bands, *(band(0, output) for output in others)]
    return bands + [colony_chart(comparison, output, looks[: len(indices)]) for output in ("adults", *others)]


def _yearly_risk(comparison: Comparison) -> Table:
    names = dict(zip(comparison.names, comparison.short_names, strict=True))
    note = "The share of futures whose adults, that January, are below each part of the colony at the start."
    shares = [Column(RISK_LABELS[f"below_{percent}"], CHANCE) for percent in RISK_THRESHOLDS]
    risks = comparison.yearly_risk()
    shares += [Column("Colony lost", CHANCE)] * ("lost" in risks)
    rows = [(names[name], year, *row) for (name, year), *row in risks.itertuples(name=None)]
    return Table("Yearly risk", note, [SCENARIO_COLUMN, Column("Year", YEAR), *shares], rows)


# --- What the scenarios and the games chose.


def _parameters(comparison: Comparison) -> Table:
    scenarios, differing = comparison.scenarios, comparison.differing_keys
    shared = [key for key in scenarios[0].changes if key not in differing]
    rows = [
        (*row, "yes" if key in differing else "no", key)
        for key in (*differing, *shared)
        for row in _value_rows(PARAMETERS[key], [scenario[key] for scenario in scenarios])
    ]
    if any(scenario.food_table for scenario in scenarios):
        differs = "yes" if comparison.food_differs else "no"
        rows.append((FOOD_LABEL, "", stand_in_food().source, *comparison.food_names, differs, "food_table"))
    note = "Everything that is not listed has the thesis's default value in every scenario."
    columns = [
        Column("Parameter", width=44),
        Column("Unit"),
        *(Column(name, GENERAL, 20) for name in ("Default", *comparison.short_names)),
        Column("Differs"),
        Column("Key"),
    ]
    return Table("Differences in parameters", note, columns, rows)


def _value_rows(declared: Parameter, values: Sequence[Any]) -> list[tuple[Any, ...]]:
    """A parameter's default and values as numbers: a row for each entry or period in which any is changed."""
    label, default = full_label(declared.key), declared.default
    by_label: dict[str, Sequence[Any]]
    years = sorted({year for value in values if isinstance(value, Schedule) for year in value})
    if years and declared.is_record:
        # A count holds for its own year alone.
        records = [dict(value) if isinstance(value, Schedule) else {} for value in (default, *values)]
        by_label = {f"{label}, in {year}": [record.get(year) for record in records] for year in years}
    elif years:
        periods = {f"before {years[0]}": years[0] - 1} | {f"from {year}": year for year in years}
        by_label = {
            f"{label}, {period}": [
                value.value_in(year, default) if isinstance(value, Schedule) else value
                for value in (default, *values)
            ]
            for period, year in periods.items()
        }
    elif isinstance(default, tuple) and declared.entries:
        entries = zip(declared.entries, zip(default, *values, strict=True), strict=True)
        by_label = {f"{label}, {entry}": row for entry, row in entries if len(set(row)) > 1}
    else:
        by_label = {label: (default, *values)}
    unit = unit_of(declared)
    return [(name, unit, *(_cell(declared, value) for value in row)) for name, row in by_label.items()]


def _cell(declared: Parameter, value: Any) -> Any:
    if value is None:
        return None
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return Formatted(value, number_format(declared)) if is_number else declared.show(value)


def _game_decisions(games: Sequence[Game]) -> Table:
    played = {f"Game {number}": game for number, game in enumerate(games, 1) if game.played}
    controls = list(dict.fromkeys(control for game in played.values() for control in game.setup.controls))
    rows = []
    for name, game in played.items():
        lived, untouched = simulate(game.scheduled()), simulate(game.scheduled(controls=()))
        catch = [known_tonnes(lived.scenario, moved) for moved in lived.array("catch_given_up_t")[:, 0]]
        adults = lived.array()[1:, 0]
        outcomes = zip(game.effort_spent, catch, adults, untouched.array()[1:, 0], strict=True)
        for year, choices, outcome in zip(game.years_played, game.decisions, outcomes, strict=True):
            rows.append((name, year, *map(choices.get, controls), *outcome))
    columns = [
        Column("Game"),
        Column("Year", YEAR),
        *map(control_column, controls),
        Column("Effort (points)", DECIMAL),
        Column("Catch moved (tonnes)", WHOLE),
        Column("Adults next January", WHOLE),
        Column("Doing nothing, with the same luck", WHOLE),
    ]
    note = f"A game is one future, with its own luck: it is not a forecast. {EFFORT_NOTE}"
    return Table("Game decisions", note, columns, rows)
