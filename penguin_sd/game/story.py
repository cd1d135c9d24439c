"""What happened in the years played. The run stops where play has got to, so no later year exists to leak."""

from bisect import bisect
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from penguin_sd.game.rules import Choices, Game
from penguin_sd.model.events import EVENT_NAMES, Event, events_of
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import Replay
from penguin_sd.model.trace import total
from penguin_sd.model.values import Numbers
from penguin_sd.words import MONTHS, listed, percent, whole

# Food and predators are indices from −1 to 1, about an average of 0. The words for them are our own.
_STEPS = (-0.4, -0.12, 0.12, 0.4)
_FISH = ("very scarce", "scarce", "about average", "plentiful", "very plentiful")
_PREDATORS = ("very few", "few", "about as usual", "many", "very many")
_LOSSES = ("eggs_lost", "chicks_lost", "birds_killed", "birds_oiled")
_SEVERAL = {
    "catastrophic_oil": "Large oil spills",
    "chronic_oil": "Small oil spills",
    "floods": "Floods",
    "cold": "Cold spells",
    "heat": "Heat waves",
}
_BLOW_SHARE = 0.05
"""An event is a blow when it touches this share of the adults, or of the year's eggs."""


@dataclass(frozen=True)
class Happening:
    """One kind of event in one year."""

    pressure: str
    sentence: str
    is_blow: bool


@dataclass(frozen=True)
class YearReport:
    """A year played. Its counts are those of the January that follows it."""

    year: int
    choices: Choices
    effort: float
    adults_before: float
    adults: float
    pairs: float
    chicks_fledged: float
    catch_given_up_t: float
    events: tuple[Happening, ...]
    conditions: tuple[tuple[str, str], ...]
    """A topic and its sentence: adults, breeding, food, predators and fishing."""


@dataclass(frozen=True)
class Story:
    """The colony in each January so far, and a report of each year played."""

    januaries: range
    adults: tuple[float, ...]
    pairs: tuple[float, ...]
    reports: tuple[YearReport, ...]

    def counts(self, measure: str) -> tuple[float, ...]:
        return self.adults if measure == "adults" else self.pairs

    @property
    def catch_given_up_t(self) -> float:
        return sum(report.catch_given_up_t for report in self.reports)


_told: deque[tuple[Game, Story]] = deque(maxlen=128)


def _told_before(game: Game) -> tuple[YearReport, ...]:
    """The reports of an earlier turn of this game, so that a room's time and memory do not grow with each year.

    Its last is left out, because a later choice can change the pairs of the January that follows it.
    """
    earlier = (
        story.reports[:-1]
        for before, story in _told.copy()
        if before.decisions == game.decisions[: before.played] and before.setup == game.setup
    )
    return max(earlier, key=len, default=())


@lru_cache(maxsize=256)
def story_of(game: Game) -> Story:
    replay, known = Replay(game.scheduled()), _told_before(game)
    adults, pairs = (
        tuple(replay.until_the_end(name)[::12][: game.played + 1].tolist()) for name in ("adults", "pairs")
    )
    laid, fledged = (_by_year(total(replay[name])).sum(axis=1).tolist() for name in ("laid", "fledged"))
    aged_two = replay.until_the_end("birds")[::12, :, 1].sum(axis=1).tolist()
    given_up = replay["catch_given_up_t"][::12].tolist()
    events: dict[int, list[Event]] = {year: [] for year in game.years_played}
    for event in events_of(replay, 12 * len(known)) if game.played else ():
        events[event.year].append(event)
    reports = known + tuple(
        YearReport(
            year,
            game.decisions[index],
            game.effort_spent[index],
            adults[index],
            adults[index + 1],
            pairs[index + 1],
            fledged[index],
            given_up[index],
            _happenings(events[year], game.decisions[index], adults[index], laid[index]),
            (
                ("Adults", _turnover(adults[index], aged_two[index + 1], adults[index + 1])),
                ("Breeding", _breeding(pairs[index], laid[index], fledged[index])),
                *_food_and_predators(replay, index),
                ("Fishing", _fishing(game.decisions[index], given_up[index])),
            ),
        )
        for index, year in enumerate(game.years_played[len(known) :], len(known))
    )
    story = Story(range(game.setup.start_year, game.year + 1), adults, pairs, reports)
    _told.append((game, story))
    return story


def _by_year(monthly: Numbers) -> Numbers:
    return monthly.reshape(-1, 12)


def _happenings(
    events: Sequence[Event], choices: Choices, adults: float, eggs: float
) -> tuple[Happening, ...]:
    """A sentence for each kind of event that did harm. Small spills alone would otherwise fill the page."""
    told = []
    for pressure in dict.fromkeys(event.pressure for event in events):
        of_kind = [event for event in events if event.pressure == pressure]
        harmful = [event for event in of_kind if any(round(getattr(event, loss)) for loss in _LOSSES)]
        if harmful:
            losses = {loss: sum(getattr(one, loss) for one in harmful) for loss in _LOSSES}
            summed = Event(pressure, harmful[0].year, harmful[0].month, **losses)
            is_blow = (
                max(summed.birds_oiled, summed.birds_killed) > _BLOW_SHARE * adults
                or summed.eggs_lost + summed.chicks_lost > _BLOW_SHARE * eggs > 0
            )
            told.append(Happening(pressure, _sentence(summed, [one.month for one in harmful]), is_blow))
        elif pressure == "chronic_oil" and choices.get(OILING_CONTROL) == 1:
            spills = "a small spill" if len(of_kind) == 1 else f"{len(of_kind)} small spills"
            told.append(Happening(pressure, f"Your oiling control kept every bird out of {spills}.", False))
    return tuple(sorted(told, key=lambda happening: not happening.is_blow))


def _sentence(summed: Event, months: Sequence[int]) -> str:
    if len(months) == 1:
        return summed.sentence
    deeds = summed.sentence.partition(f" in {MONTHS[summed.month - 1]} ")[2]
    if summed.pressure in _SEVERAL:
        deeds = deeds.replace("It also", "They also")
    when = listed([MONTHS[month - 1] for month in months])
    return f"{_SEVERAL.get(summed.pressure, EVENT_NAMES[summed.pressure])} in {when} {deeds}"


def _turnover(before: float, came_of_age: float, after: float) -> str:
    """Most deaths belong to no event. They come from rounded counts, so that the sums work as printed."""
    if not round(before):
        return f"{whole(after)} young birds came of age."
    died = max(round(before) + round(came_of_age) - round(after), 0)
    share = percent(died / round(before))
    return f"{whole(died)} adults died ({share}), and {whole(came_of_age)} young birds came of age."


def _breeding(pairs: float, laid: float, fledged: float) -> str:
    if round(laid) == 0:
        return "No eggs were laid."
    return f"{whole(pairs)} pairs laid {whole(laid)} eggs, and {whole(fledged)} chicks fledged."


def _food_and_predators(replay: Replay, index: int) -> list[tuple[str, str]]:
    def in_words(name: str, words: Sequence[str]) -> str:
        return words[bisect(_STEPS, _by_year(replay[name])[index].mean())]

    told = []
    if replay.scenario["food.enabled"]:
        near, far = in_words("zone1_food_index", _FISH), in_words("immature_food_index", _FISH)
        far = "" if far == near else f"{far} "
        told.append(("Food", f"Fish were {near} near the island and {far}in the wider sea."))
    if predators := [
        f"{predator.plural} were {in_words(predator.abundance, _PREDATORS)}"
        for predator in PREDATORS
        if replay.scenario[f"{predator.key}.enabled"]
    ]:
        told.append(("Predators", f"{'; '.join(predators).capitalize()}."))
    return told


def _fishing(choices: Choices, given_up_t: float) -> str:
    if closed := choices.get(CLOSURE):
        return f"Your {percent(closed)} closure cost the fishery {whole(given_up_t)} tonnes of catch."
    return "The waters stayed open, so no catch was given up."
