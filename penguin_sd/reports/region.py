"""What is said of a region's plan and its runs: on the Colonies page, in the terminal, the memo and the workbook.

All of it is quick enough to follow a slider. `region_study` adds what takes longer.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from penguin_sd.analysis.forecast.colony import recorded_counts
from penguin_sd.analysis.timing import backdated_note, outdated_note, with_action
from penguin_sd.analysis.trials import Step
from penguin_sd.model.caveats import caveats as colony_caveats
from penguin_sd.model.declaration import Numbers, Schedule
from penguin_sd.model.evidence import (
    applies,
    borrowed_note,
    how_many,
    is_fitted,
    not_applying_note,
    on_the_ground,
    site_of,
)
from penguin_sd.model.parameters import ACTIONS, ARTIFICIAL_NESTS, HAND_REARING, PARAMETERS, PREDATOR_CONTROL
from penguin_sd.model.simulation import OUTPUTS, noun
from penguin_sd.model.sites import COURT_ORDER, TESTED_ZONES
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.region.census import LARGE_PART, STALE_YEARS, last_seen
from penguin_sd.region.region import ALREADY_COUNTED, EVERYWHERE, MOVING_SHARE, NEARBY, Place, Region
from penguin_sd.region.simulation import RegionResults, moving_shares
from penguin_sd.region.study import steps_of
from penguin_sd.report import (
    CHANCE,
    GAIN,
    PERCENT,
    WHOLE,
    YEAR,
    Chart,
    Column,
    Curve,
    Table,
    paragraph,
    stress,
)
from penguin_sd.reports.scenario import counts_of, loss_table, middle_half_only, recent_counts
from penguin_sd.words import (
    SLIGHT_CHANCE,
    close_chance,
    estimate,
    first_few,
    listed,
    percent,
    share_in_words,
    signed_share,
    two_chances,
    whole,
)

TOTAL = "All together"
DOING_NOTHING = "Doing nothing"
COLONY, ACTION = Column("Colony"), Column("Action")


# --- The plan, and what its results rest on.

_MOST_NAMED = 5


def _where(names: list[str], region: Region) -> str:
    if len(names) == len(region.names) > 1:
        return "every colony"
    return listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} colonies"


def plan_in_words(region: Region) -> str:
    """Such as "island closure at every colony; predator control at Dyer Island"."""
    parts = [
        f"{action.label.lower()} at {_where(names, region)}"
        for key, action in ACTIONS.items()
        if (names := [name for name, taken in steps_of(region) if taken == key])
    ]
    return "; ".join(parts) or "no action"


def plan_table(region: Region) -> Table:
    rows = [(step.colony, ACTIONS[step.action].label, _amount(region, step)) for step in steps_of(region)]
    return Table("The plan", "", [COLONY, ACTION, Column("How much")], rows)


def unusual_amounts(region: Region) -> list[str]:
    """A sentence for each action that is not simply taken in full from the coming year."""
    return [
        f"{step.label}: {_amount(region, step)}."
        for step in steps_of(region)
        if (colony := region.colony(step.colony)) != with_action(colony, step.action)
    ]


def _amount(region: Region, step: Step) -> str:
    amount = (colony := region.colony(step.colony))[step.action]
    shown = PARAMETERS[step.action].show(amount)
    if step.action != ARTIFICIAL_NESTS:
        return shown
    most = max(amount.values()) if isinstance(amount, Schedule) else amount
    return f"{shown} ({how_many(colony, step.action, most)})"


def where_not_applying(region: Region) -> str:
    """Where each action is left out of the ranking; empty if every action applies everywhere."""
    return " ".join(
        f"At {_where(names, region)} no predator is named, so {action.label.lower()} does not apply."
        for key, action in ACTIONS.items()
        if (names := [name for name, colony in region.by_name.items() if not applies(colony, key)])
    )


def rearing_note(region: Region) -> str:
    """Empty unless the colonies together take in more chicks in a year than we know to have been done."""
    most = max(
        sum(colony.value_in(HAND_REARING, year) for colony in region.colonies) for year in region.years
    )
    beyond = PARAMETERS[HAND_REARING].caution(most)
    return beyond and f"The plan rears {whole(most)} chicks a year. {beyond}"


def facts_table(region: Region) -> Table:
    """A row for each colony that is one of the six."""
    rows = [
        (
            name,
            f"{site.zone[0].upper()}{site.zone[1:]}",
            paragraph(on_the_ground(colony, PREDATOR_CONTROL), site.predator_note),
            site.oil_risk,
            how_many(colony, ARTIFICIAL_NESTS).capitalize(),
        )
        for name, colony in region.by_name.items()
        if (site := site_of(colony))
    ]
    headers = ("Closed by the court order", "Predator control", "Oil", "A nest for every pair")
    note = f"{COURT_ORDER.sentence} {TESTED_ZONES}"
    return Table("Each colony's own facts", note, [COLONY, *map(Column, headers)], rows, is_narrowed=True)


def order_sentences(region: Region) -> list[str]:
    """The court order, and its zone at each of the colonies; none unless it covers one."""
    zones: dict[str, list[str]] = {}
    for site in filter(None, map(site_of, region.colonies)):
        zones.setdefault(site.zone, []).append(site.name)
    closed = "; ".join(f"{zone} at {listed(list(dict.fromkeys(names)))}" for zone, names in zones.items())
    return [COURT_ORDER.sentence, f"It closes {closed}.", "“No action” leaves it out."] if zones else []


def movement_table(region: Region) -> Table:
    shares = moving_shares(region)
    tied = np.flatnonzero((shares + shares.T).any(axis=0))
    columns = [Column("From"), *(Column(f"To {region.names[away]}", PERCENT) for away in tied)]
    rows = [(region.names[home], *np.where(tied == home, None, shares[home, tied])) for home in tied]
    return Table("Where young birds settle", movement_note(region), columns, rows)


def beside_decide(region: Region) -> str:
    """Why a colony's figures here are not those that it has alone."""
    luck = "The colonies share part of their luck here, so each meets other futures than it does alone on Decide."
    if not moving_shares(region).any():
        return luck
    return (
        f"{luck} Young birds also move: a colony that acts alone keeps less than Decide's whole gain, and one whose "
        "neighbours act can gain more."
    )


def movement_note(region: Region) -> str:
    placeless = [name for name in region.names if name not in region.places and name not in region.moves]
    if not region.moves and (len(region.places) < 2 or not region[MOVING_SHARE]):
        why = "" if len(region.places) > 1 or len(region.names) == 1 else ", since their places are not known"
        return f"No birds move between these colonies{why}."
    note = (
        f"We assume that {percent(region[MOVING_SHARE])} of young birds settle elsewhere, most of them nearby"
    )
    note += f", except as you have set for {listed(list(region.moves))}." if region.moves else "."
    if region[ALREADY_COUNTED]:
        note += " The counts already hold that movement, so it changes only where an action's birds end up."
    if placeless:
        note += f" No place is known for {_where(placeless, region)}, so none go there or leave by distance."
    return note


def _sharing_note(region: Region) -> str:
    nearby = f", and close neighbours up to {percent(region[NEARBY])} more" if len(region.places) > 1 else ""
    return (
        f"All the colonies share {percent(region[EVERYWHERE])} of their unexplained change{nearby}. "
        "The more they share, the wider the total's band."
    )


def borrowing_note(region: Region) -> str:
    """One sentence in place of each colony's note on what it borrows; empty if none does."""
    note = "Colonies other than Robben Island borrow its rates and pressures, unless you set theirs."
    return note if any(map(borrowed_note, region.colonies)) else ""


def backdating_note(region: Region) -> str:
    """Empty unless the plan acts in years that are already over."""
    return (note := backdated_note(*region.colonies)) and f"Take care with this plan: {note}"


def caveats(region: Region) -> list[str]:
    """What a reader must know. The colonies' notes on what they borrow become one."""
    merged = {note(colony) for colony in region.colonies for note in (borrowed_note, not_applying_note)}
    own = [note for note in colony_caveats(*region.colonies) if note not in merged]
    together = [_sharing_note(region)] if sum(map(is_fitted, region.colonies)) > 1 else []
    notes = [backdating_note(region), rearing_note(region), where_not_applying(region)]
    notes += [movement_note(region), *together, borrowing_note(region), *own]
    return list(filter(None, notes))


def colony_warnings(region: Region) -> list[str]:
    """The colonies' warnings, with their names. One that holds at every colony needs none."""
    at: dict[str, list[str]] = {}
    for name, colony in region.by_name.items():
        for warning in colony.warnings:
            at.setdefault(warning, []).append(name)
    return [
        warning if len(names) == len(region.names) else f"{', '.join(names)}: {warning}"
        for warning, names in at.items()
    ]


# --- Where the colonies are heading, with the plan and without.

BANDS_NOTE = "A line is the middle future, and the band holds half of the futures with no action."
BAND_COLUMNS = {"p05": "Low (5%)", "p25": "25%", "median": "Middle", "p75": "75%", "p95": "High (95%)"}
_STEADY = 0.005
"""A yearly change under this is shown as none."""


class Marker(NamedTuple):
    """A colony on the map."""

    name: str
    place: Place
    size: float
    direction: int
    """1 if it rises, −1 if it falls, and 0 if it is steady."""
    words: str
    """Its size and its change a year, such as "712 ▼7%"."""


@dataclass(frozen=True)
class RegionReport:
    """Wherever a colony's name is asked for, None is all of them together."""

    results: RegionResults
    measure: str

    @property
    def region(self) -> Region:
        return self.results.region

    @property
    def _measure_label(self) -> str:
        return OUTPUTS[self.measure].label

    def _unhelped(self, name: str | None) -> dict[str, Numbers]:
        return self.results.nothing.spread(name, self.measure)

    def size(self, name: str | None) -> str:
        """The count of the first year, where every colony has one; or else "about" the estimate."""
        colonies = [self.region.colony(name)] if name else self.region.colonies
        counts = [n for each in colonies for dots in counts_of(each, "pairs", 0) for _, n in dots.counted()]
        if self.measure == "pairs" and len(counts) == len(colonies) and all(counts):
            return whole(sum(counts))
        return f"about {estimate(self._unhelped(name)['median'][0])}"

    @property
    def outlook(self) -> str:
        """What the colonies hold, and where each is heading with no action."""
        region, count = self.region, len(self.region.names)
        held = f"{self.size(None)} {noun(self.measure)} in {region.years[0]}"
        opening = f"The {count} colonies had {held}." if count > 1 else f"{region.names[0]} had {held}."
        trends = (self.results.nothing.trend(name, self.measure) for name in region.names)
        if not (losses := sorted(-trend for trend in trends if trend < -_STEADY)):
            return f"{opening} With no action, {'each' if count > 1 else 'it'} is likely to stay about level or grow."
        if len(losses) == count:
            which = "it is" if count == 1 else "each is"
        else:
            which = f"{len(losses)} of them {'is' if len(losses) == 1 else 'are'}"
        rates = " to ".join(dict.fromkeys(percent(loss) for loss in (losses[0], losses[-1])))
        shrinking = f"{opening} With no action, {which} likely to shrink, by {rates} a year."
        if 2 * len(losses) <= count or self.results.nothing.trend(None, self.measure) < -_STEADY:
            return shrinking
        return f"{shrinking} Their total is not, since in each future some do well enough to hold it up."

    @property
    def final_total(self) -> str:
        """Where the total ends with no action, and what a reader must know of that figure."""
        total, year = self._unhelped(None), self.region.years[-1]
        low, middle, high = (estimate(total[edge][-1]) for edge in ("p05", "median", "p95"))
        if not self._is_forecast:
            return f"The total in {year} is {middle}, in a single future that is not a forecast."
        likely = "likely to be none" if middle == "0" else f"about {middle} {self.measure}"
        ends = f"With no action, the total in {year} is {likely} (9 in 10: {low} to {high})."
        return paragraph(ends, self._old_counts, outdated_note(self.region.colonies[0]))

    @property
    def _old_counts(self) -> str:
        """The colonies that were not counted lately, if they are a large part of the total; or else empty."""
        series = filter(None, map(recorded_counts, self.region.colonies))
        old = [counts for counts in series if self.region.years[0] - counts.last_year > STALE_YEARS]
        sizes = [self._unhelped(counts.colony)["mean"][0] for counts in old]
        if sum(sizes) <= LARGE_PART * self._unhelped(None)["mean"][0]:
            return ""
        return f"Much of it rests on old counts: {first_few(list(map(last_seen, old)), 4)}."

    @property
    def _is_forecast(self) -> bool:
        return bool(self.region["run.random"] and self.region["run.runs"] > 1)

    @property
    def loss(self) -> str:
        """The chance of losing a colony by the end, and where it is greatest; empty if there is none to give."""
        region, nothing, year = self.region, self.results.nothing, self.region.years[-1]
        if not (by_year := nothing.p_any_lost()) or not self._is_forecast:
            return ""
        unhelped, planned = by_year[year], self.results.p_any_lost()[year]
        is_slight = max(unhelped, planned) < SLIGHT_CHANCE
        chances = "{}, and {} with the plan".format(*two_chances(unhelped, planned))
        which = "a colony" if len(region.names) > 1 else "the colony"
        shown = chances if region.acting and not is_slight else close_chance(unhelped)
        said = f"The chance of losing {which} by {year} is {shown}."
        if is_slight or len(region.names) == 1:
            return said
        likeliest = max(region.names, key=lambda name: nothing.p_lost(name)[year])
        return f"{said} {likeliest} is most at risk."

    @property
    def loss_table(self) -> Table:
        """With the plan. Of several colonies, only those with more than a slight chance have a row of their own."""
        chances = {name: self.results.p_lost(name) for name in self.region.names}
        if len(chances) > 1:
            chances["All the colonies"] = self.results.p_lost()
            at_risk = {
                name: own for name, own in chances.items() if max(own.values(), default=0) >= SLIGHT_CHANCE
            }
            chances = {"At least one colony": self.results.p_any_lost(), **at_risk}
        table = loss_table(COLONY, chances)
        return replace(table, title=table.title + ", with the plan" * bool(self.region.acting))

    def gain_in_words(self, name: str | None = None) -> str:
        return signed_share(self.results.gain(name, self.measure).share)

    def plan_gain(self) -> str:
        """What the region's actions do for the total; empty if it takes none."""
        if not self.region.acting:
            return ""
        gain = self.results.gain(None, self.measure)
        helped, unhelped = (each.total(self.measure)[-1] for each in (self.results, self.results.nothing))
        amount = f", or {estimate(abs(np.median(helped - unhelped)))} {noun(self.measure)},"
        if not np.median(unhelped):
            amount = ", in the futures that still have birds,"
        return stress(
            f"The plan {'adds' if gain.share >= 0 else 'loses'} about {share_in_words(gain.share)}{amount} "
            f"by {self.region.years[-1]} (9 in 10: {gain.range_in_words})."
        )

    @property
    def colonies_table(self) -> Table:
        results, measure, years = self.results, self.measure, self.region.years
        columns = [COLONY, Column(f"{years[0]}, estimated", WHOLE), Column("Change a year", GAIN)]
        columns += [Column(header, WHOLE) for header in (f"{years[-1]}, no action", "Low", "High")]
        if acts := bool(self.region.acting):
            columns += [Column(header, GAIN) for header in ("Gain that stays there", "Low gain", "High gain")]
        rows = []
        for name in (*self.region.names, None):
            band, gain = self._unhelped(name), results.gain(name, measure)
            ends = (band[edge][-1] for edge in ("median", "p05", "p95"))
            row = [name or TOTAL, band["median"][0], results.nothing.trend(name, measure), *ends]
            rows.append(row + [gain.share, gain.low, gain.high] * acts)
        note = "Each figure is the middle future's, so the rows do not add up. Low and high hold 9 in 10 futures."
        title = f"{self._measure_label} at each colony"
        return Table(title, paragraph(note, beside_decide(self.region)), columns, rows)

    @property
    def yearly_table(self) -> Table:
        """For the total and each colony in each year: the plan's band and chance of loss, and doing nothing."""
        rows, years = [], self.region.years
        for name in (None, *self.region.names):
            band, lost = self.results.spread(name, self.measure), self.results.p_lost(name)
            series = np.column_stack([*(band[edge] for edge in BAND_COLUMNS), self._unhelped(name)["median"]])
            for year, row in zip(years, series.tolist(), strict=True):
                rows.append((name or TOTAL, year, *row, lost.get(year)))
        sizes = [Column(header, WHOLE) for header in (*BAND_COLUMNS.values(), "Middle, no action")]
        columns = [COLONY, Column("Year", YEAR), *sizes, Column("Chance of loss", CHANCE)]
        return Table(f"{self._measure_label} in each January", "", columns, rows)

    def chart(self, name: str | None) -> Chart:
        """The band of doing nothing, the plan if it changes anything, and a colony's recent counts."""
        years = self.region.years
        curves = [middle_half_only(Curve(DOING_NOTHING, years, self._unhelped(name), NEUTRAL))]
        if self.region.acting and ((gain := self.gain_in_words(name)) != signed_share(0) or not name):
            planned = self.results.spread(name, self.measure)
            curves.append(
                middle_half_only(Curve("The plan", years, planned, PALETTE[0], shaded=False, note=gain))
            )
        counts = []
        if name and self.measure == "pairs":
            counts = recent_counts(self.region.colony(name), "pairs", curves[0])
        heading = f"{self._measure_label} at {name or 'all the colonies together'}"
        return Chart(self._measure_label, curves, counts, middle_half=True, heading=heading, alt=heading)

    @property
    def markers(self) -> list[Marker]:
        """For the colonies whose places are known. Their trends are with the plan."""
        markers = []
        for name, place in self.region.places.items():
            trend = self.results.trend(name, self.measure)
            direction = (trend >= _STEADY) - (trend <= -_STEADY)
            change = f"{'▲' if trend > 0 else '▼'}{percent(abs(trend))}" if direction else "steady"
            words = f"{self.size(name).removeprefix('about ')} {change}"
            markers.append(Marker(name, place, self._unhelped(name)["median"][0], direction, words))
        return markers

    @property
    def map_note(self) -> str:
        region = self.region
        if not region.places:
            return "These colonies have no places, so there is no map. A region file can give them."
        when = " with the plan" * bool(region.acting)
        note = f"{self._measure_label} in {region.years[0]}, and the likely change a year{when}."
        if missing := [name for name in region.names if name not in region.places]:
            note += f" No place is known for {_where(missing, region)}."
        return note
