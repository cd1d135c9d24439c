"""Scenarios side by side: the sentence, charts and tables that the page, the terminal and the exports share."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from penguin_sd.analysis.comparison.compare import (
    RISK_LABELS,
    Comparison,
    findings,
    gain_sentence,
    loss_finding,
    outlook,
)
from penguin_sd.analysis.comparison.members import levers_and_more_differ
from penguin_sd.analysis.forecast.colony import shifted_note
from penguin_sd.analysis.goals import MEASURES
from penguin_sd.analysis.need import chance_of_decline
from penguin_sd.analysis.outlook import IN_A_BAND, lone_future_note
from penguin_sd.analysis.ranking import rank_scenarios
from penguin_sd.analysis.timing import pulled_levers, yearly_catch_moved
from penguin_sd.analysis.trials import Gain, leaders
from penguin_sd.model.caveats import cautions
from penguin_sd.model.evidence import (
    action_basis,
    how_many,
    is_fitted,
    known_tonnes,
    knows_catch,
    on_the_ground,
    with_evidence,
)
from penguin_sd.model.food import FOOD_LABEL
from penguin_sd.model.parameters import ACTIONS, ARTIFICIAL_NESTS, CLOSURE, PARAMETERS, SECTIONS, full_label
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import CATCH_MOVED, OUTPUTS, noun
from penguin_sd.model.sites import SITE
from penguin_sd.palette import NEUTRAL
from penguin_sd.report import (
    CAVEATS_TITLE,
    CHANCE,
    EXACT,
    GAIN,
    GROWTH_RATIO,
    RATIO,
    SCENARIO_COLUMN,
    WHOLE,
    YEAR,
    Block,
    Chart,
    Column,
    Curve,
    Format,
    Level,
    Notes,
    Table,
    paragraph,
    stress,
)
from penguin_sd.reports.scenario import axis_title, loss_table
from penguin_sd.words import close_chance, counted, listed, quoted

Row = dict[Column, Any]

# --- The answer in sentences.

LUCK_ALONE = (
    "This counts luck alone: Decide adds the doubt in the experts' values, and may find it too close to call."
)


def comparison_report(comparison: Comparison, measure: str) -> list[Block]:
    """All that `run` and `compare` print. They give the scenarios' own warnings apart."""
    untested = [note for each in comparison.scenarios for note in cautions(each) if note not in each.warnings]
    return [
        *findings(comparison, measure),
        *warnings(comparison),
        *all_tables(comparison, measure),
        Notes(CAVEATS_TITLE, [*dict.fromkeys(untested), *comparison.caveats]),
    ]


def headline(comparison: Comparison, measure: str) -> str:
    """Which scenario does best, at the first colony that has scenarios to set against each other."""
    reference = next((reference for reference, others in comparison.groups.items() if others), 0)
    others, member = comparison.groups[reference], comparison.members[reference]
    if not others:
        more = "another scenario" if len(comparison.groups) == 1 else "a plan for one of these colonies"
        advice = f"Keep or add {more} to set beside it."
        return paragraph(
            outlook(comparison, 0, measure), loss_finding(comparison, 0), _what_if(member.scenario), advice
        )
    rivals = rank_scenarios(comparison, others, measure)
    best, leading = rivals[0].plan, [quoted(comparison.short_names[each.plan]) for each in leaders(rivals)]
    if len(leading) > 1:
        verdict = f"{listed(leading)} are too close to call"
    else:
        verdict = f"{leading[0]} does best" if leading else "none gains"
    which = f" that reach {comparison.gain(best, measure).year}" if len(rivals) < len(others) else ""
    has_winner = len(rivals) > 1 and len(leading) == 1
    return paragraph(
        stress(f"{member.colony}:") if len(comparison.groups) > 1 else "",
        f"Of the {len(rivals)} alternatives{which}, {verdict}." if len(rivals) > 1 else "",
        gain_sentence(comparison, best, measure, "It" if has_winner else ""),
        loss_finding(comparison, reference, best),
        _what_if(member.scenario, comparison.scenarios[best]),
        LUCK_ALONE if has_winner and rivals[0].by_luck_alone else "",
        "That is not the levers' doing alone: see “What differs”, among the tables."
        * levers_and_more_differ(comparison.scenarios[best], member.scenario),
    )


def _what_if(*scenarios: Scenario) -> str:
    """The comparison's notes say which, and why."""
    return "This is a what-if, and not what the counts suggest." * any(map(shifted_note, scenarios))


def basis_note(comparison: Comparison) -> str:
    """What the actions that are taken rest on, in a line; empty if none is."""
    parts = []
    for action, declared in ACTIONS.items():
        taking = [each for each in comparison.scenarios if action in each.changes]
        if footings := dict.fromkeys(action_basis(each, action).footing for each in taking):
            parts += [stress(f"{declared.label}:"), f"{', or '.join(footings)}."]
    return paragraph(*parts)


def warnings(comparison: Comparison) -> list[str]:
    return [f"Take care. {note}" for note in comparison.notes]


# --- The charts: the colonies, the gain, the ratio of growth, and the risk under a number of pairs.

_CHART_HEIGHT = 290
_HEADROOM = 1.5
_LIMITS = {"median": "middle", "p05": "low", "p95": "high"}


class Look(NamedTuple):
    """How one of a comparison's members is drawn."""

    colour: str
    dash: str = ""
    marker: str | None = None
    shaded: bool = False


def colony_chart(comparison: Comparison, output: str, looks: Sequence[Look]) -> Chart:
    """A curve for each member that has a look."""
    spreads = [comparison.spread(index, output) for index in range(len(looks))]
    curves = [
        Curve(comparison.members[index].short_name, comparison.years(index, output), spreads[index], *look)
        for index, look in enumerate(looks)
    ]
    lone = list(map(lone_future_note, comparison.scenarios))
    return Chart(
        axis_title(output),
        curves,
        # Over the middle half of the futures: a fitted colony's whole band would flatten the lines.
        ceiling=_HEADROOM * float(max(spread["p75"].max() for spread in spreads)),
        heading=f"{OUTPUTS[output].label}: the middle of each scenario's futures",
        caption=lone[0] if all(lone) else IN_A_BAND,
        height=_CHART_HEIGHT,
    )


def gain_chart(comparison: Comparison, measure: str, looks: Sequence[Look]) -> Chart:
    """The ratio of size less 1, so that it reads like the sentence and the `overview`."""
    chart = _ratio_chart(comparison, measure, looks, "size", less=1)
    return replace(chart, title=f"Gain in {noun(measure)}", format=GAIN)


def growth_chart(comparison: Comparison, measure: str, looks: Sequence[Look]) -> Chart:
    chart = _ratio_chart(comparison, measure, looks, "growth", less=0)
    meaning = "1.01 means that the colony has done 1% better each year since just before the change."
    return replace(chart, caption=f"{meaning} {chart.caption}", from_zero=False)


def _ratio_chart(comparison: Comparison, measure: str, looks: Sequence[Look], kind: str, less: int) -> Chart:
    """A curve for each scenario that shares some years with its reference."""
    curves = []
    for index in comparison.paired:
        if yearly := comparison.yearly_ratios(index, measure):
            years = [each.year for each in yearly]
            spread = {limit: [getattr(each, kind)[limit] - less for each in yearly] for limit in _LIMITS}
            curves.append(Curve(comparison.short_names[index], years, spread, *looks[index]))
    if len(comparison.groups) == 1:
        level = Level(1 - less, comparison.short_names[0], looks[0].colour, "dash")
    else:
        level = Level(1 - less, "Its own colony's reference", NEUTRAL, "dash")
    title = f"{kind.capitalize()} ratio, in {noun(measure)}"
    return Chart(title, curves, level=level, format=GROWTH_RATIO, caption=IN_A_BAND, height=_CHART_HEIGHT)


def risk_chart(comparison: Comparison, looks: Sequence[Look]) -> Chart:
    pairs, curves = counted(comparison.under_pairs or 0, "pairs"), []
    for index, look in enumerate(looks):
        shares = {"median": comparison.yearly_risk_under(index)["p_ever_under"]}
        curves.append(Curve(comparison.members[index].short_name, comparison.years(index), shares, *look))
    return Chart(
        f"Risk of under {pairs}",
        curves,
        format=Format(CHANCE, close_chance),
        top=1,
        heading=f"Risk of falling under {pairs}, by each year",
        caption=f"The share of futures that have fallen under {pairs} at some time by each year.",
        height=_CHART_HEIGHT,
    )


# --- The tables of results.

_YEAR = Column("Year", YEAR)


def result_tables(comparison: Comparison, measure: str, ratio_years: int = 1) -> dict[str, Table]:
    """In the order of reading, by their tabs in the workbook. On a fitted colony the ratios come first."""
    ends = {"Outcomes": outcomes(comparison)}
    paired = {"Gains": gains(comparison, [measure]), "Ratios": ratios(comparison, [measure], ratio_years)}
    chances_of_loss = {name: comparison.p_lost(index) for index, name in in_order(comparison).items()}
    return {
        **(dict(reversed(paired.items())) | ends if any_fitted(comparison) else ends | paired),
        "Threshold": risk_under(comparison),
        "Risk": risk(comparison),
        "Loss": loss_table(SCENARIO_COLUMN, chances_of_loss),
    }


def all_tables(comparison: Comparison, measure: str, ratio_years: int = 1) -> list[Table]:
    """The results, and then what they rest on."""
    results = result_tables(comparison, measure, ratio_years).values()
    return [*results, bases(comparison), *change_tables(comparison)]


def any_fitted(comparison: Comparison) -> bool:
    return any(map(is_fitted, comparison.scenarios))


def in_order(comparison: Comparison) -> dict[int, str]:
    """Every member's index and short name, colony by colony, with each colony's reference first."""
    indices = (index for reference, others in comparison.groups.items() for index in (reference, *others))
    return {index: comparison.members[index].short_name for index in indices}


def _against(comparison: Comparison) -> str:
    return "each colony's own reference" if len(comparison.groups) > 1 else quoted(comparison.short_names[0])


def _pair(comparison: Comparison, index: int) -> Row:
    """A scenario's name, and with several colonies its reference's."""
    row = {SCENARIO_COLUMN: comparison.short_names[index]}
    if len(comparison.groups) > 1:
        row[Column("Set against")] = comparison.members[comparison.reference_of(index)].short_name
    return row


def overview(comparison: Comparison, measure: str) -> Table:
    """The one table that a manager reads, with the figures that Decide gives. A column with no values is left out."""
    things, ends = noun(measure), {member.scenario.end_year for member in comparison.members}
    size = Column(f"{things.capitalize()} {'at the end' if len(ends) > 1 else f'in {min(ends)}'}", WHOLE)

    def row(index: int, name: str) -> Row:
        scenario, is_paired = comparison.members[index].scenario, index in comparison.paired
        has_catch = CLOSURE in pulled_levers(scenario) and knows_catch(scenario)
        catch = yearly_catch_moved(comparison.runs_of(index, CATCH_MOVED)) if has_catch else None
        ratios = comparison.final_ratios(index, measure) if is_paired else None
        gain = ratios and Gain(*(ratios.size[limit] - 1 for limit in _LIMITS))
        return {
            SCENARIO_COLUMN: name,
            Column("Final year", YEAR): scenario.end_year if len(ends) > 1 else None,
            size: comparison.spread(index, measure)["median"][-1],
            Column("Gain", GAIN): gain and gain.share,
            Column("Gain in 9 of 10 futures"): gain and gain.range_in_words,
            Column(f"More {things}", WHOLE): comparison.gain(index, measure).median if is_paired else None,
            Column("Chance of a decline", CHANCE): chance_of_decline(
                comparison.runs_of(index, measure), measure
            ),
            Column("Catch moved in a year of closure (tonnes)", WHOLE): catch,
        }

    rows = [row(index, name) for index, name in in_order(comparison).items()]
    filled = [column for column in rows[0] if any(each[column] is not None for each in rows)]
    note = "Each figure is the middle of many futures"
    if comparison.paired:
        over = f"A gain is over {_against(comparison)} with the same luck."
        note = f"{over} {note}, so a gain need not equal the gap between two rows"
    cells = [[each[column] for column in filled] for each in rows]
    return Table("The scenarios side by side", f"{note}.", filled, cells)


def outcomes(comparison: Comparison) -> Table:
    start = Column("Adults at the start", WHOLE if any_fitted(comparison) else EXACT)
    catch = Column("Catch moved (tonnes)", WHOLE)

    def row(index: int, name: str) -> Row:
        scenario, adults = comparison.members[index].scenario, comparison.spread(index)
        return {
            SCENARIO_COLUMN: name,
            Column("Final year", YEAR): scenario.end_year,
            start: scenario["colony.initial_adults"],
            **{Column(f"Final adults, {word}", WHOLE): adults[limit][-1] for limit, word in _LIMITS.items()},
            Column("Final pairs, middle", WHOLE): comparison.spread(index, "pairs")["median"][-1],
            Column("Chance of a decline", CHANCE): comparison.final(index)["p_below"]["100"],
            catch: known_tonnes(scenario, comparison.spread(index, CATCH_MOVED)["mean"].sum()),
        }

    rows = [row(index, name) for index, name in in_order(comparison).items()]
    note = (
        "Half of the futures end below the middle, and 9 in 10 between low and high. A decline is one in adults. "
        "The catch is what a closure moves elsewhere over all the years, on average."
    )
    note += " We have no catch for a colony that shows none." * any(each[catch] is None for each in rows)
    return Table.of("How each scenario ends", note, rows)


def gains(comparison: Comparison, measures: Sequence[str] = MEASURES) -> Table:
    """A fitted colony has no average: its largest futures would decide it."""
    figures = {
        "year": _YEAR,
        **({} if any_fitted(comparison) else {"mean": Column("Average gain", WHOLE)}),
        **{limit: Column(f"{word.capitalize()} gain", WHOLE) for limit, word in _LIMITS.items()},
        "chance_of_gain": Column("Chance of a gain", CHANCE),
    }
    rows = (
        {
            **_pair(comparison, index),
            Column("Gain in"): OUTPUTS[measure].label,
            **{column: getattr(comparison.gain(index, measure), name) for name, column in figures.items()},
        }
        for measure in measures
        for index in comparison.paired
    )
    note = (
        "Each future less the reference's future with the same luck; a negative gain is a loss. "
        "9 in 10 gains lie between low and high."
    )
    return Table.of(f"Gains over {_against(comparison)}", note, rows)


def ratios(comparison: Comparison, measures: Sequence[str] = MEASURES, most_years: int = 0) -> Table:
    """In so many evenly spaced years up to the last; or in all, and then with the 95% limits too."""
    limits = _LIMITS if most_years else _LIMITS | {"p025": "2.5%", "p975": "97.5%"}
    size = {limit: Column(f"Size ratio, {word}", RATIO) for limit, word in limits.items()}
    growth = {limit: Column(f"Growth ratio, {word}", GROWTH_RATIO) for limit, word in limits.items()}
    rows = []
    for measure in measures:
        of = {Column("Ratio of"): OUTPUTS[measure].label} if len(measures) > 1 else {}
        for index in comparison.paired:
            yearly = comparison.yearly_ratios(index, measure)
            step = max(-(-len(yearly) // most_years), 1) if most_years else 1
            for each in reversed(yearly[::-step]):
                row = {**_pair(comparison, index), **of, _YEAR: each.year}
                row |= {size[limit]: each.size[limit] for limit in limits}
                rows.append(row | {growth[limit]: each.growth[limit] for limit in limits})
    title = f"Ratios{'' if len(measures) > 1 else f' of {noun(measures[0])}'} to {_against(comparison)}"
    wider = "" if most_years else ", and 95% between the 2.5% and 97.5% limits"
    note = (
        "Each future is divided by the reference's future with the same luck. A size ratio of 1.1 means 10% more "
        "birds. A growth ratio of 1.01 means that the colony did 1% better each year, from the year before the first "
        f"action. 9 in 10 lie between low and high{wider}."
    )
    return Table.of(title, note, rows)


def risk_under(comparison: Comparison, every_year: bool = False) -> Table:
    """It has no rows unless the user chose a number of pairs."""
    rows: list[tuple[str, int, float, float]] = []
    for index, name in in_order(comparison).items() if comparison.under_pairs else ():
        shares = comparison.yearly_risk_under(index)
        yearly = zip(comparison.years(index), shares["p_ever_under"], shares["p_under"], strict=True)
        rows += [(name, *year) for year in yearly][0 if every_year else -1 :]
    chances = [Column("Under it at some time by then", CHANCE), Column("Under it in that year", CHANCE)]
    return Table(
        f"Risk of falling under {counted(comparison.under_pairs or 0, 'pairs')}",
        "The share of futures with fewer breeding pairs than that in January, as a count would find them.",
        [SCENARIO_COLUMN, _YEAR, *chances],
        rows,
    )


def risk(comparison: Comparison) -> Table:
    finals = {name: comparison.final(index) for index, name in in_order(comparison).items()}
    return Table(
        "Risk of a decline",
        "The share of futures whose final adults are below each part of the colony at the start. The 10 "
        "pairs are breeding pairs of birds that were never oiled.",
        [SCENARIO_COLUMN, *(Column(label, CHANCE) for label in RISK_LABELS.values())],
        [(name, *final["p_below"].values(), final["p_collapse"]) for name, final in finals.items()],
    )


def bases(comparison: Comparison, always: Collection[str] = ()) -> Table:
    """Each action that a scenario takes, and those `always` wanted. Colonies with the same basis share a row."""
    colonies: dict[tuple[str, ...], dict[str, None]] = {}
    for action, declared in ACTIONS.items():
        for member in comparison.members:
            if action in member.scenario.changes or action in always:
                footing, evidence = action_basis(member.scenario, action)
                ground = on_the_ground(member.scenario, action)
                if action == ARTIFICIAL_NESTS:
                    ground += f" One for every pair is {how_many(member.scenario, action)}."
                row = (declared.label, ground, footing.capitalize(), evidence)
                colonies.setdefault(row, {})[member.colony] = None
    several = len(comparison.groups) > 1
    headers = ["Action", *["At"] * several, "On the ground", "Basis"]
    rows = [(label, *[", ".join(places)] * several, *rest) for (label, *rest), places in colonies.items()]
    columns = [*map(Column, headers), Column("Evidence", width=70)]
    return Table("What each action's worth rests on", "", columns, rows, is_narrowed=True)


# --- The tables of what the scenarios change. They leave out seeds, and the workings of a fit.

_SEED = "run.seed"
_WORKINGS = {key for key, each in PARAMETERS.items() if each.is_record} | {
    "ceiling.named_growth",
    *(each.key for each in SECTIONS["unexplained"].parameters if each.name not in ("enabled", "trend")),
}


def change_tables(comparison: Comparison) -> list[Table]:
    return [_differing(comparison), _shared(comparison)]


def _differing(comparison: Comparison) -> Table:
    """Between colonies nearly everything differs, so only the actions and what differs within one are listed."""
    within: set[str] = set()
    for index in comparison.paired:
        reference = comparison.members[comparison.reference_of(index)].scenario
        within |= {change.key for change in comparison.scenarios[index].differences(reference)}
    keys = [key for key in comparison.differing_keys if key in {*within, *ACTIONS, "colony.name"} - {_SEED}]
    labels = [*map(full_label, keys), *[FOOD_LABEL] * ("food_table" in within)]
    rows = [(label, *comparison.changes.loc[label]) for label in labels]
    if _SEED in within:
        seeds = [scenario[_SEED] for scenario in comparison.scenarios]
        letters = dict(zip(dict.fromkeys(seeds), "ABCDEFGH", strict=False))
        rows.append(("Luck", *(f"Draw {letters[seed]}" for seed in seeds)))
    note = f"Everything else is the same in all of them{' that are of one colony' * (len(comparison.groups) > 1)}."
    columns = [Column("Parameter"), *map(Column, comparison.short_names)]
    return Table("What differs", note, columns, rows, is_narrowed=True)


def _shared(comparison: Comparison) -> Table:
    """What a reader who assumed the baseline would otherwise miss."""
    first = comparison.scenarios[0]
    left_out = {_SEED, *comparison.differing_keys, *["food_table"] * comparison.food_differs}
    if is_fitted(first):
        usual = with_evidence(Scenario(changes={key: first[key] for key in ("colony.name", SITE)})).changes
        left_out |= _WORKINGS | {key for key in usual if first[key] == usual[key] and "evidence" in key}
    rows = [(each.label, each.after, each.before) for each in first.differences() if each.key not in left_out]
    return Table(
        f"Changes from the thesis's baseline{' that all share' * (len(comparison.scenarios) > 1)}",
        "The actions rest on the field evidence. The workbook lists the counts and every fitted value."
        * is_fitted(first),
        [Column("Parameter"), Column("Value"), Column("Baseline")],
        rows,
        is_narrowed=True,
    )
