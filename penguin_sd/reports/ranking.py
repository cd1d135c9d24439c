"""What each action buys at a colony and what that rests on, for Decide, the memo and the workbook."""

from collections.abc import Mapping
from typing import Any

from penguin_sd.analysis.costs import Costs
from penguin_sd.analysis.need import as_growth, need_of
from penguin_sd.analysis.ranking import CLOSURE_BASIS_NAMES, Ranking
from penguin_sd.analysis.trials import Option, leaders
from penguin_sd.model.evidence import (
    action_basis,
    draws_its_worth,
    how_many,
    not_applying_note,
    on_the_ground,
    place,
)
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import OUTPUTS, noun, simulate
from penguin_sd.report import CHANCE, GAIN, WHOLE, Column, Detailed, Notes, Table, paragraph, sentence, stress
from penguin_sd.reports.budget import costs_note, option_label, priced_table
from penguin_sd.words import close_chance, listed, share_in_words, signed_estimate, signed_share

_MOST_UNKNOWNS_SHOWN = 3

# --- Which action buys most, and what follows from each basis of closure.


def most_sentence(ranking: Ranking) -> str:
    """Of all the actions, those that lead."""
    match [each.label.lower() for each in leaders(ranking.actions)]:
        case []:
            return f"No action adds {noun(ranking.measure)} by {ranking.year}."
        case [first, _, _, *_]:
            return sentence(stress(first.capitalize()), " would add most, narrowly.")
        case names:
            return sentence(stress(listed(names).capitalize()), " would add most.")


def verdict(ranking: Ranking) -> str:
    """On the levers, such as "island closure and oiling control are too close to call"."""
    names = [each.label.lower() for each in leaders(ranking.levers)]
    if len(names) > 1:
        return f"{listed(names)} are too close to call"
    return f"{names[0]} buys the most" if names else f"no lever adds {noun(ranking.measure)}"


def closure_by_basis(ranking: Ranking) -> str:
    gains = [
        f"{signed_share(rival.closure.gain.share)} by {CLOSURE_BASIS_NAMES[basis]}"
        for basis, rival in ranking.rivals.items()
    ]
    return f"In full, its gain is {listed(gains)}."


def on_rival_basis(rival: Ranking) -> str:
    """What follows from one basis of closure."""
    gain = rival.closure.gain
    gives = stress(f"Closure gives {signed_share(gain.share)}")
    return sentence(gives, f" ({gain.range_in_words}). Then of the levers, {verdict(rival)}.")


def measuring_sentence(ranking: Ranking) -> str:
    if first := next(iter(ranking.worth_measuring), None):
        return f"For choosing a lever, most worth measuring is {first}."
    return "No one measurement is likely to change the choice of lever."


def what_to_measure(ranking: Ranking) -> Notes:
    """The unknowns that would add most if they were known. It has no items if none would."""
    unknowns = list(ranking.worth_measuring.items())[:_MOST_UNKNOWNS_SHOWN]
    opening = (
        f"Knowing one of these before you choose a lever would add this much to the {noun(ranking.measure)}, "
        "on average:"
    )
    return Notes(
        paragraph(stress("What to measure."), opening if unknowns else measuring_sentence(ranking)),
        [f"{words[0].upper()}{words[1:]}: {share_in_words(value)}" for words, value in unknowns],
    )


def method(ranking: Ranking) -> str:
    doubt = (
        "Each future has its own luck, and draws what each action is worth from the evidence."
        if draws_its_worth(ranking.nothing)
        else "The thesis's futures vary only by luck, so for these ranges and chances we also vary every value "
        "that rests on opinion. Its ranges for predators reach far towards harm, which favours their control."
    )
    return (
        f"Each action is tried alone, in full from {ranking.first_year}, whatever it costs, and is set against doing "
        f"nothing with the same luck. {doubt} We name one as the best only if it gains most in the middle future, and "
        "is the best in 2 of 3 futures."
    )


def gain_in_brief(share: float, birds: float) -> str:
    """Such as "+11%, or +52". It is the share alone where the median gains no bird, as when most futures are lost."""
    return signed_share(share) + f", or {signed_estimate(birds)}" * bool(round(birds))


def in_practice(scenario: Scenario, action: str) -> str:
    """What an action in full is at this colony, with its number of nests or chicks."""
    practice, amount = on_the_ground(scenario, action), how_many(scenario, action)
    return f"{practice.removesuffix('.')}: {amount}." if amount else practice


def action_rows(ranking: Ranking, costs: Costs) -> Table:
    """For Decide and the memo's first page: a row for each action. Any costs take the last column."""
    colony, options = ranking.nothing, {each.action: each for each in ranking.actions}

    def figures(option: Option) -> list[str]:
        growth, gain, cost = as_growth(option.gain, colony), option.gain, costs.yearly.get(option.action)
        price = "Not given" if cost is None else f"{costs.money(cost)} a year"
        return [
            Detailed(signed_share(growth.share), growth.range_in_words),
            Detailed(gain_in_brief(gain.share, option.birds), gain.range_in_words),
            price if costs.yearly else close_chance(option.chance_best or 0),
        ]

    rows = [
        (
            Detailed(declared.label, in_practice(colony, action)),
            action_basis(colony, action).footing.in_short.capitalize(),
            *(figures(options[action]) if action in options else ["–"] * 3),
        )
        for action, declared in ACTIONS.items()
    ]
    widths = {"Action": 45, "Evidence": 16, "Growth a year": 16, f"Gain in {ranking.year}": 16}
    widths |= {"Cost": 19} if costs.yearly else {"Chance it is best": 17}
    note = paragraph(
        f"Growth is averaged over {colony.start_year} to {ranking.year}. A gain is in {noun(ranking.measure)}, over "
        "doing nothing. A range holds 9 in 10 futures.",
        not_applying_note(colony),
        costs_note(True) * bool(costs.yearly),
    )
    columns = [Column(name, width=width) for name, width in widths.items()]
    return Table(f"Each action alone, in full from {ranking.first_year}", note, columns, rows)


def colony_rows(rankings: Mapping[str, Ranking]) -> Table:
    """For the memo's first page: a row for each colony, with its need and a column for each action."""

    def row(name: str, ranking: Ranking) -> dict[Column, str]:
        colony, gains = ranking.nothing, {each.action: each.gain for each in ranking.actions}
        need = need_of(simulate(colony), ranking.measure)
        cells = {Column("Colony", width=24): name, Column("Needs", width=8): share_in_words(need)}
        for action, declared in ACTIONS.items():
            growth = signed_share(as_growth(gains[action], colony).share) if action in gains else "–"
            basis = action_basis(colony, action).footing.in_short
            cells[Column(declared.short_label, width=16)] = Detailed(growth, basis)
        return cells

    return Table.of(
        "The growth a year that each colony needs to stop falling, and what each action gives",
        f"In {noun(next(iter(rankings.values())).measure)}, averaged over each colony's run. Each action is taken "
        "alone and in full. The appendix has the ranges and any costs.",
        (row(*each) for each in rankings.items()),
    )


# --- The rankings as numbers, for the workbook and the memo's appendix.


def ranking_tables(rankings: Mapping[str, Ranking], costs: Mapping[str, Costs]) -> dict[str, Table]:
    """By their tabs in the workbook. The rankings are by their colonies' names, and the costs by their `place`."""
    first = next(iter(rankings.values()))
    options = [(name, ranking, option) for name, ranking in rankings.items() for option in ranking.actions]
    priced = [(name, option, costs.get(place(ranking.nothing), Costs())) for name, ranking, option in options]
    rivals = [(name, *rival) for name, ranking in rankings.items() for rival in ranking.rivals.items()]
    no_side = "Scientists dispute what a closure is worth. We show each view and take no side."
    tables = {
        "Actions": Table.of("What each action buys", method(first), (_worth(*each) for each in options)),
        "Rival bases": Table.of("Closure's rival bases", no_side, (_rival(*each) for each in rivals)),
        "Costs": priced_table(priced, first.measure),
    }
    return {
        tab: table if len(rankings) > 1 else table.without_first_column() for tab, table in tables.items()
    }


def _worth(colony: str, ranking: Ranking, option: Option) -> dict[Column, Any]:
    return {
        Column("Colony"): colony,
        Column("Action"): option_label(option),
        Column("Basis"): option.basis.footing.capitalize(),
        Column("Middle gain", GAIN): option.gain.share,
        Column("Low gain", GAIN): option.gain.low,
        Column("High gain", GAIN): option.gain.high,
        Column(f"{OUTPUTS[ranking.measure].label} gained", WHOLE): option.birds,
        Column("Chance it is the best", CHANCE): option.chance_best,
        Column("Growth a year", GAIN): as_growth(option.gain, ranking.nothing).share,
    }


def _rival(colony: str, basis: str, rival: Ranking) -> dict[Column, Any]:
    return {
        Column("Colony"): colony,
        Column("Basis of closure"): CLOSURE_BASIS_NAMES[basis].capitalize(),
        Column("Closure's middle gain", GAIN): rival.closure.gain.share,
        Column("Closure's low gain", GAIN): rival.closure.gain.low,
        Column("Closure's high gain", GAIN): rival.closure.gain.high,
        Column("The answer on that basis"): verdict(rival).capitalize(),
    }
