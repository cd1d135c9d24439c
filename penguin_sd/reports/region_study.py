"""What is said of a region's ranking and its census, and a whole study as a summary, a memo and a workbook's sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from penguin_sd.analysis.costs import Costs, yearly_costs
from penguin_sd.analysis.forecast.colony import YEARS_AHEAD
from penguin_sd.analysis.ranking import CLOSURE_BASIS_NAMES
from penguin_sd.analysis.timing import first_year_of_action
from penguin_sd.analysis.trials import Option, leaders
from penguin_sd.model.caveats import MODEL_SOURCE
from penguin_sd.model.declaration import Footing
from penguin_sd.model.evidence import action_basis
from penguin_sd.model.parameters import ACTIONS, CLOSURE
from penguin_sd.model.simulation import noun, spread
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.region.census import CLASSES, Census, Declines, size_of_change
from penguin_sd.region.region import Region
from penguin_sd.region.study import METHODS, Study, steps_of
from penguin_sd.report import (
    CAVEATS_TITLE,
    CHANCE,
    GAIN,
    PERCENT,
    RATIO,
    WHOLE,
    Block,
    Chart,
    Column,
    Curve,
    Detailed,
    Format,
    Formatted,
    Heading,
    Memo,
    Notes,
    Tab,
    Table,
    paragraph,
    stress,
)
from penguin_sd.reports import region as told
from penguin_sd.reports.budget import ColonyCosts, priced_table
from penguin_sd.reports.region import ACTION, COLONY, RegionReport
from penguin_sd.words import chance, estimate, listed, share_in_words, signed_share

# --- Where each action buys most.

_MOST_MEMO_ROWS = 6
_LUCK_ALONE = "This counts luck alone, without the doubt in the experts' values."
_AT_HOME = "Gain that stays there"


@dataclass(frozen=True)
class RankingReport:
    region: Region
    options: Sequence[Option]
    """The one that buys most first."""
    measure: str

    @property
    def verdict(self) -> str:
        """Which single action buys most, and whether the next is too close to call."""
        birds = noun(self.measure)
        match [(each.step, share_in_words(each.gain.share)) for each in leaders(self.options)]:
            case [(step, gain)]:
                lead = f"{step.label} buys the most: about {gain} more {birds} in all."
            case [(step, gain), (second, its_gain), *_]:
                lead = (
                    f"No single action is clearly the best. {step.label} leads, with about {gain} more {birds} in "
                    f"all, ahead of {second.in_a_sentence} with {its_gain}."
                )
            case _:
                lead = f"No single action adds {birds} to the total."
        return paragraph(lead, _LUCK_ALONE * any(each.by_luck_alone for each in self.options))

    @property
    def method(self) -> str:
        amounts = ", or ".join(action.in_full for action in ACTIONS.values() if action.in_full)
        return paragraph(
            f"Each action is taken alone and in full from {first_year_of_action(self.region.colonies[0])}: "
            f"{amounts}. Its gain is in the total of {self.region.years[-1]}, with the birds that settle elsewhere, "
            "and its range holds 9 in 10 futures. "
            "Middle gains do not add up to a plan's, since each colony counts most in different futures.",
            told.where_not_applying(self.region),
        )

    @property
    def table(self) -> Table:
        """A row for each of the `options`."""
        rows = [
            {
                ACTION: each.label,
                COLONY: each.step.colony,
                Column("Gain of the total", GAIN): each.gain.share,
                Column("Low", GAIN): each.gain.low,
                Column("High", GAIN): each.gain.high,
                Column(f"More {noun(self.measure)}", WHOLE): each.birds,
                Column(_AT_HOME, GAIN): each.gain_at_home.share,
                Column("Chance of being the best", CHANCE): each.chance_best,
                Column("Basis"): str(each.basis.footing),
            }
            for each in self.options
        ]
        return Table.of(
            "Where each action buys most", paragraph(self.method, told.beside_decide(self.region)), rows
        )

    def costs_table(self, costs: ColonyCosts) -> Table:
        priced = [(each.step.colony, each, costs.get(each.step.colony, Costs())) for each in self.options]
        return priced_table(priced, self.measure)

    def narrow_table(self, options: Sequence[Option], costs: ColonyCosts | None = None) -> Table:
        """For a page or a memo's front. Its last column has the costs if they are given, or else the gain at home."""

        def row(option: Option) -> list[str | Detailed]:
            step, gain, last = option.step, option.gain, signed_share(option.gain_at_home.share)
            if costs is not None:
                price = yearly_costs(costs).get(step)
                last = "Not given" if price is None else costs[step.colony].money(price)
            gained = f"{signed_share(gain.share)}, or {estimate(option.birds)} {noun(self.measure)}"
            action, basis = Detailed(option.label, step.colony), option.basis.footing.capitalize()
            return [action, Detailed(gained, gain.range_in_words), basis, last]

        widths = {"Action": 24, "Gain of the total, taken alone": 31, "Basis": 28}
        widths[_AT_HOME if costs is None else "Cost a year"] = 17
        columns = [Column(header, width=width) for header, width in widths.items()]
        return Table("The actions that buy most", self.method, columns, list(map(row, options)))

    def memo_front(self, costs: ColonyCosts) -> tuple[Table, str]:
        """The plan's actions, or with no plan the best ones; and which of them rest on our assumption, if any."""
        taken = set(steps_of(self.region))
        shown = [each for each in self.options if each.step in taken or not taken]
        table, more = self.narrow_table(shown[:_MOST_MEMO_ROWS], costs), len(shown) - _MOST_MEMO_ROWS
        note = table.note + f" The appendix has {more:,} more." * (more > 0)
        chosen = shown if taken else shown[:_MOST_MEMO_ROWS]
        assumed = listed(
            sorted({each.label.lower() for each in chosen if each.basis.footing is Footing.ASSUMED})
        )
        return (
            replace(table, title="The plan's actions" if taken else table.title, note=note),
            assumed and f"We found no measure of the worth of {assumed}, so those gains are our assumption.",
        )

    @property
    def evidence(self) -> Notes:
        """What each action's worth rests on, said once where colonies share it."""
        bases = [
            f"{each.label}. {action_basis(self.region.colony(each.step.colony), key, with_site_notes=False).evidence}"
            for key in ACTIONS
            for each in self.options
            if each.action == key
        ]
        return Notes("The evidence", list(dict.fromkeys(bases)))


def _rivals_table(study: Study) -> Table:
    rows = (
        {
            Column("Closure's worth from"): CLOSURE_BASIS_NAMES[basis],
            Column("The best single action"): best.step.label,
            Column("Its gain", GAIN): best.gain.share,
            **({Column("The plan's gain", GAIN): gain.share} if study.region.acting else {}),
        }
        for basis, (gain, best) in study.rivals.items()
    )
    return Table.of("On closure's rival bases", "Scientists dispute it, and we take no side.", rows)


def _rivals_sentences(study: Study) -> Iterator[str]:
    yield "Closure's worth is disputed."
    rivals = {CLOSURE_BASIS_NAMES[basis]: rival for basis, rival in study.rivals.items()}
    if any(step.action == CLOSURE for step in steps_of(study.region)):
        gains = [f"{signed_share(rival.gain.share)} on {basis}" for basis, rival in rivals.items()]
        yield f"The plan gives {listed(gains)}."
    elif study.region.acting:
        yield "The plan has no closure, so its gain does not depend on that."
    leads_on: dict[str, list[str]] = {}
    for basis, rival in rivals.items():
        leads_on.setdefault(rival.best.step.in_a_sentence, []).append(basis)
    if len(leads_on) == 1:
        yield f"On all three bases, the single action that leads is {next(iter(leads_on))}."
    else:
        each = "; ".join(f"{step} on {listed(bases)}" for step, bases in leads_on.items())
        yield f"The single action that leads is {each}."


# --- A census: the total's decline, and how well it was forecast before.

# In words they are rounded as in the sentences that stand beside them.
_LOST = Format('0.0%;"a rise of "0.0%', lambda lost: "a rise of " * (lost < 0) + size_of_change(lost))
_CLASS_CHANCE = Format(CHANCE, chance)


def decline_answer(declines: Declines) -> str:
    """The past decline and its class; empty if there were no birds three generations ago."""
    past = declines.past
    return paragraph(stress(past.sentence), declines.uncounted, past.chances_sentence) if past else ""


def decline_table(declines: Declines) -> Table:
    """A column for each criterion."""
    shown = [each for each in (declines.past, declines.ahead) if each]
    headers = ["Criterion A", *(f"{each.first_year}–{each.last_year} ({each.criterion})" for each in shown)]
    rows = [
        (label, *(Formatted(getattr(each, edge), _LOST) for each in shown))
        for label, edge in (("Lost", "median"), ("Low", "low"), ("High", "high"))
    ]
    rows += [(name, *(Formatted(each.chances[name], _CLASS_CHANCE) for each in shown)) for name in CLASSES]
    title = "The decline over three generations, and the chance of each class"
    note = "Low and high hold 9 in 10 losses. A4 runs a generation ahead, with no action."
    return Table(title, paragraph(note, *declines.notes), list(map(Column, headers)), rows if shown else [])


def census_chart(census: Census, declines: Declines) -> Chart:
    """The total over the years of the decline, and then with no action. It runs the model."""
    first_year = declines.past.first_year if declines.past else min(census.first_year, census.last_year - 1)
    years, start = range(first_year, census.last_year + 1), census.region.years[0]
    past, ahead = spread(census.past_total(years)), spread(census.future_total(YEARS_AHEAD))
    curves = [
        Curve("From the counts", years, past, PALETTE[0]),
        Curve(told.DOING_NOTHING, range(start, start + YEARS_AHEAD + 1), ahead, NEUTRAL),
    ]
    top = float(max(past["median"].max(), ahead["p75"].max()))
    return Chart(f"{census.kind.label} in all", curves, middle_half=True, ceiling=1.2 * top, height=300)


def _census_tables(study: Study) -> dict[str, Table]:
    """By their tabs in the workbook. There are none without a census."""
    if not (study.declines and (tested := study.backtest)):
        return {}
    columns = [Column("Forecast"), Column("Score (lower is better)", RATIO)]
    columns.append(Column("Totals inside its 9 in 10 band", PERCENT))
    rows = [(METHODS[name], each.score, each.coverage[90]) for name, each in tested.scores.items()]
    backtest = Table("The total, forecast from earlier years", tested.sentence, columns, rows)
    return {"Decline": decline_table(study.declines), "Backtest": backtest}


# --- A whole study: for the terminal, as a memo, and as a workbook's sheets.

QUESTION = "Where would help do most for these colonies together?"
_MOST_MEMO_COLUMNS = 10


def notes(study: Study) -> Notes:
    return Notes(CAVEATS_TITLE, [*(study.census.notes if study.census else []), *told.caveats(study.region)])


def _outlook(study: Study) -> list[str]:
    report, doubts = RegionReport(study.results, study.measure), study.census.doubts if study.census else []
    return [report.outlook, report.final_total, *doubts, report.loss]


def region_summary(study: Study, with_ranking: bool, costs: ColonyCosts) -> list[Block]:
    report = RegionReport(study.results, study.measure)
    sentences = [*_outlook(study), report.plan_gain()]
    tables = [report.colonies_table, report.loss_table, told.plan_table(study.region)]
    tables += _census_tables(study).values()
    if with_ranking:
        ranking = RankingReport(study.region, study.options, study.measure)
        sentences.append(ranking.verdict)
        tables += [ranking.table, ranking.costs_table(costs)]
    return [*sentences, decline_answer(study.declines) if study.declines else "", *tables, notes(study)]


def region_memo(study: Study, heading: Heading, costs: ColonyCosts) -> Memo:
    region, ranking = study.region, RankingReport(study.region, study.options, study.measure)
    report, (actions, assumed) = RegionReport(study.results, study.measure), ranking.memo_front(costs)
    answer = [ranking.verdict]
    if region.acting:
        answer = [report.plan_gain(), f"It consists of {told.plan_in_words(region)}."]
    answer += filter(None, [paragraph(*_outlook(study)), study.declines.sentence if study.declines else ""])
    cautions = (told.rearing_note, told.backdating_note, told.movement_note, told.borrowing_note)
    tables = [each for each in _tables(study, costs).values() if len(each.columns) <= _MOST_MEMO_COLUMNS]
    sources = [f"Model: {MODEL_SOURCE}", *(f"{each.name}. {each.description}" for each in region.colonies)]
    return Memo(
        heading.asking(QUESTION),
        f"{region.name}, {region.years[0]} to {region.years[-1]}",
        answer,
        replace(report.chart(None), caption=told.BANDS_NOTE),
        actions,
        list(_rivals_sentences(study)),
        list(filter(None, [assumed, *(note(region) for note in cautions)])),
        [*tables, ranking.evidence, notes(study), Notes("Sources", sources)],
        told.order_sentences(region),
    )


def region_tabs(study: Study, costs: ColonyCosts) -> list[Tab]:
    report = RegionReport(study.results, study.measure)
    charts = [report.chart(name) for name in (None, *study.region.names)]
    beside = (
        {"Decline": [study.declines.uncounted, *study.census.doubts]}
        if study.census and study.declines
        else {}
    )
    return [
        *(Tab(name, [table, *beside.get(name, [])]) for name, table in _tables(study, costs).items()),
        Tab("Rival bases", [_rivals_table(study)]),
        Tab("Charts", charts, "The futures, year by year", [told.BANDS_NOTE]),
        Tab("Yearly bands", [report.yearly_table], is_data=True),
    ]


def _tables(study: Study, costs: ColonyCosts) -> dict[str, Table]:
    """Those that have rows, by their tabs in the workbook."""
    ranking = RankingReport(study.region, study.options, study.measure)
    report = RegionReport(study.results, study.measure)
    tables = {
        "Colonies": report.colonies_table,
        "Loss": report.loss_table,
        "Facts": told.facts_table(study.region),
        "Plan": told.plan_table(study.region),
        "Ranking": ranking.table,
        "Costs": ranking.costs_table(costs),
        "Movement": told.movement_table(study.region),
    }
    return {name: table for name, table in (tables | _census_tables(study)).items() if table.rows}
