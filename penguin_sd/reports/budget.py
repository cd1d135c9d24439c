"""What the user's money buys, at one colony or at several. All of it holds the user's currency."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from penguin_sd.analysis.costs import Costs, Offers, best_set, yearly_costs
from penguin_sd.analysis.need import as_growth, growth_needed
from penguin_sd.analysis.ranking import ColonyRuns
from penguin_sd.analysis.timing import first_year_of_action, takes_action
from penguin_sd.analysis.trials import Gain, Option, PairedRuns, Step, Trial
from penguin_sd.model.declaration import Footing
from penguin_sd.model.parameters import ACTIONS
from penguin_sd.model.scenario import Scenario
from penguin_sd.model.simulation import noun
from penguin_sd.report import EXACT, WHOLE, Column, Format, Table, paragraph, sentence, stress
from penguin_sd.words import counted, listed, share_in_words, signed_share, two_figures, whole

ColonyCosts = Mapping[str, Costs]
"""The user's, by the colony's name."""
_MOST_NAMED = 4

# --- The price of one more bird, with each action alone.


def price_in_words(costs: Costs, option: Option) -> str:
    """The cost of one more bird, to two figures; empty where there is none."""
    if (price := costs.per_bird(option)) is None:
        return ""
    return costs.money(two_figures(price) if price >= 10 else float(f"{price:.2g}"))


def money_sentence(costs: Costs, options: Sequence[Option], measure: str, for_others: bool = False) -> str:
    """Which action buys most for the money at one colony; empty if none has both a cost and a gain.

    A memo is `for_others`: its readers did not give the costs, and cannot add one to compare with.
    """
    return _best_buy({each.step.colony: costs for each in options}, options, measure, for_others)


def _best_buy(costs: ColonyCosts, options: Sequence[Option], measure: str, for_others: bool = False) -> str:
    priced = [each for each in _cheapest_first(costs, options) if _price(costs, each) < math.inf]
    if len(priced) < 1 + for_others:
        return ""
    first, *others = priced
    name, price = _name(costs, first.step), price_in_words(costs[first.step.colony], first)
    bought = f"one more {noun(measure).removesuffix('s')} for {price}"
    if not others:
        return f"At your cost, {name} buys {bought}. Add another cost to compare."
    second, whose, yearly = others[0], "these" if for_others else "your", yearly_costs(costs)
    # Each action's poor gain against the other's good one, for the same money.
    is_clear = first.gain.low * yearly[second.step] > second.gain.high * yearly[first.step]
    doubt = (
        ""
        if is_clear
        else f" Its range overlaps that of {_name(costs, second.step)}, so the order is unsure."
    )
    return f"At {whose} costs, the most for the money comes from {name}: {bought}.{doubt}"


def _price(costs: ColonyCosts, option: Option) -> float:
    price = costs[option.step.colony].per_bird(option)
    return math.inf if price is None else price


def _cheapest_first(costs: ColonyCosts, options: Sequence[Option]) -> list[Option]:
    return sorted(options, key=partial(_price, costs))


def _name(costs: ColonyCosts, step: Step) -> str:
    """For the middle of a sentence. A lone colony goes unnamed."""
    return step.in_a_sentence if len(costs) > 1 else ACTIONS[step.action].label.lower()


def option_label(option: Option) -> str:
    declared = ACTIONS[option.action]
    return f"{option.label}, {whole(declared.full)} a year" if declared.is_counted else option.label


def costs_note(has_costs: bool) -> str:
    return "The costs are the author's own." if has_costs else "No costs were given, and we supply none."


def priced_table(options: Sequence[tuple[str, Option, Costs]], measure: str) -> Table:
    """From each option with its colony's name and costs. It has a row for each that has a cost."""
    columns = [
        *map(Column, ("Colony", "Action", "Currency")),
        Column("Cost a year", EXACT),
        Column(f"Cost of one more {noun(measure).removesuffix('s')}", WHOLE),
    ]
    rows = [
        (colony, option_label(option), costs.currency, costs.yearly[option.action], costs.per_bird(option))
        for colony, option, costs in options
        if option.action in costs.yearly
    ]
    note = f"{costs_note(bool(rows))} All the years' costs, undiscounted, are set against the gain in the last year."
    return Table("What each action costs", note, columns, rows)


# --- The best set of actions for a budget.


@dataclass(frozen=True)
class BudgetReport:
    """All the costs must be in one currency. With no budget, it tells only what each action buys."""

    runs: PairedRuns
    offers: Offers
    costs: ColonyCosts
    budget: float | None
    measure: str

    @cached_property
    def steps(self) -> list[Step]:
        """The best set."""
        if self.budget is None:
            return []
        return best_set(self.offers.worth, yearly_costs(self.costs), self.budget)

    @cached_property
    def plan(self) -> dict[str, Scenario]:
        """Each colony with the best set, and with what is done there anyway."""
        return self.offers.plan(self.steps)

    @cached_property
    def _trial(self) -> Trial:
        """The whole plan's, from its own runs."""
        return self.runs.try_plans([self.plan])[0]

    @cached_property
    def gain(self) -> Gain:
        return Gain.of(self._trial.shares)

    def _money(self, amount: float) -> str:
        return next(each for each in self.costs.values() if each.yearly).money(amount)

    @property
    def _years(self) -> range:
        """Those in which the actions are paid for."""
        colony = next(iter(self.offers.start.values()))
        return range(first_year_of_action(colony), colony.end_year)

    @property
    def answer(self) -> str:
        if self.budget is None:
            best = _best_buy(self.costs, self.offers.options, self.measure)
            return paragraph(best, "Enter a budget to find the best set of actions.")
        if not self.steps:
            return f"{self._money(self.budget)} a year buys none of these actions that adds {noun(self.measure)}."
        names = [_name(self.costs, step) for step in self.steps]
        named = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "actions")
        spent = self._money(sum(map(yearly_costs(self.costs).__getitem__, self.steps)))
        best = sentence("The best set is ", stress(named), f", for {spent} a year.")
        return paragraph(best, self._gives, self._against_need)

    @property
    def _gives(self) -> str:
        gain, has_order = self.gain, any(map(takes_action, self.offers.start.values()))
        is_likely_lost = bool((self._trial.unhelped == 0).mean() > 0.5)
        more = (
            f"about {share_in_words(gain.share)} {'fewer' if gain.share < 0 else 'more'} {noun(self.measure)}"
        )
        return sentence(
            "With the closure in force it gives " if has_order else "It gives ",
            stress(more),
            f"{' in all' * (len(self.costs) > 1)} in {self._years.stop} than doing nothing",
            f" ({gain.range_in_words} in 9 of 10 futures)." if gain.has_range else ".",
            " That is where the colony lives on: with no action it is lost in most futures." * is_likely_lost,
            f" The closure alone gives {signed_share(self.offers.gain_anyway.share)}." * has_order,
        )

    @property
    def _against_need(self) -> str:
        """As Decide's headline has it. Empty for a region, and for a colony that is not falling."""
        if not isinstance(self.runs, ColonyRuns):
            return ""
        need = growth_needed(self.runs.nothing, self.measure)
        growth = as_growth(self.gain, self.runs.nothing).share
        if share_in_words(need) == "0%" or growth < 0:
            return ""
        against = "which meets" if growth >= need else "short of"
        return (
            f"The whole plan gives {share_in_words(growth)} more growth a year in the middle future, "
            f"{against} the {share_in_words(need)} needed to stop the fall."
        )

    @property
    def table(self) -> Table:
        """A row for each action on offer, the lowest cost of a bird first."""
        yearly, options = yearly_costs(self.costs), _cheapest_first(self.costs, self.offers.options)

        def row(option: Option) -> dict[Column, object]:
            label = option.step.label if len(self.costs) > 1 else option.label
            price = price_in_words(self.costs[option.step.colony], option)
            no_price = "No gain in most futures" if option.gain.high > 0 else "No gain"
            return {
                Column("Action"): f"✓ {label}" if option.step in self.steps else label,
                Column("Cost a year", Format(WHOLE, self._money)): yearly[option.step],
                Column(f"More {noun(self.measure)}, taken alone", WHOLE): option.birds,
                Column("Cost of one more"): price or no_price,
                Column("Basis"): option.basis.footing.in_short.capitalize(),
            }

        return Table.of("What each action buys for its cost", self._note, map(row, options))

    @property
    def _note(self) -> str:
        years = self._years
        footings = {each.basis.footing for each in self.offers.options if each.step in self.steps}
        how = "on average over the futures" if len(self.costs) > 1 else "in the middle future"
        return paragraph(
            f"✓ marks the set that adds the largest share {how}. Others may come close." * bool(self.steps),
            "Some of its gains are our assumption." * (Footing.ASSUMED in footings),
            f"Each action is taken in full, and paid for in every year from {years[0]} to {years[-1]}, with no "
            f"discounting. Its {noun(self.measure)} are those of the middle future in {years.stop}.",
        )
