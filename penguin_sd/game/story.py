"""What happened in the years played. The run stops where play has got to, so no later year exists to leak."""

from bisect import bisect
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from penguin_sd.game.gain import PENGUINS
from penguin_sd.game.happenings import Flows, Happening, YearInReview
from penguin_sd.game.missions.options import SHELTER
from penguin_sd.game.rules import Choices
from penguin_sd.game.saved import AnyGame
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import Replay
from penguin_sd.model.trace import total
from penguin_sd.model.values import Numbers
from penguin_sd.words import counted, listed, percent, whole

# Food and predators are indices from −1 to 1, about an average of 0. The words for them are our own.
_STEPS = (-0.4, -0.12, 0.12, 0.4)
_FISH = ("very scarce", "scarce", "about average", "plentiful", "very plentiful")
_PREDATORS = ("very few", "few", "about as usual", "many", "very many")


@dataclass(frozen=True)
class YearReport:
    """A year played. Its counts are those of the January that follows it."""

    year: int
    choices: Choices
    effort: float
    adults: float
    pairs: float
    chicks_fledged: float
    catch_given_up_t: float
    events: tuple[Happening, ...]
    """The costliest first."""
    good_news: tuple[str, ...]
    flows: Flows
    conditions: tuple[tuple[str, str], ...]
    """A topic and its sentence: breeding, food, predators and fishing."""

    @property
    def news(self) -> tuple[str, ...]:
        """The year in sentences. What cost the most birds leads."""
        harms = tuple(event.sentence for event in self.events)
        return (*harms, *self.good_news) or ("A quiet year: nothing out of the ordinary did harm.",)


@dataclass(frozen=True)
class Story:
    """The colony in each January so far, and a report of each year played."""

    januaries: range
    adults: tuple[float, ...]
    pairs: tuple[float, ...]
    penguins: tuple[float, ...]
    reports: tuple[YearReport, ...]

    def counts(self, measure: str) -> tuple[float, ...]:
        return {"adults": self.adults, "pairs": self.pairs, PENGUINS: self.penguins}[measure]

    @property
    def catch_given_up_t(self) -> float:
        return sum(report.catch_given_up_t for report in self.reports)


GAMES_CACHED = 96
"""The latest turn or two of a full room's teams. Each holds its whole game, so more would cost memory for nothing."""

_told: deque[tuple[AnyGame, Story]] = deque(maxlen=GAMES_CACHED)


def _told_before(game: AnyGame) -> tuple[YearReport, ...]:
    """The reports of an earlier turn of this game, so that a room's time and memory do not grow with each year.

    Its last is left out, because a later choice can change the pairs of the January that follows it.
    """
    earlier = (
        story.reports[:-1]
        for before, story in _told.copy()
        if before.turns == game.turns[: len(before.turns)] and before.setup == game.setup
    )
    return max(earlier, key=len, default=())


@lru_cache(maxsize=GAMES_CACHED)
def story_of(game: AnyGame) -> Story:
    replay, known = Replay(game.scheduled()), _told_before(game)
    adults, pairs, penguins = (
        tuple(total(replay.until_the_end(name))[::12][: game.played + 1].tolist())
        for name in ("adults", "pairs", "birds")
    )
    laid, fledged = (_by_year(total(replay[name])).sum(axis=1).tolist() for name in ("laid", "fledged"))
    moved = replay["catch_given_up_t"][::12].tolist()

    def report(index: int) -> YearReport:
        choices = game.decisions[index]
        review = YearInReview(replay, index, PENGUINS if game.setup.goal.measure == PENGUINS else "adults")
        events = review.happenings()
        return YearReport(
            game.years_played[index],
            choices,
            game.effort_spent[index],
            adults[index + 1],
            pairs[index + 1],
            fledged[index],
            moved[index],
            events,
            tuple(filter(None, (*_kept_off(replay, index, choices), review.relief()))),
            review.flows(),
            (
                ("Breeding", _breeding(pairs[index], laid[index], fledged[index])),
                *_food_and_predators(replay, index),
                ("Fishing", _fishing(choices, moved[index])),
            ),
        )

    reports = known + tuple(map(report, range(len(known), game.played)))
    story = Story(range(game.setup.start_year, game.year + 1), adults, pairs, penguins, reports)
    _told.append((game, story))
    return story


@lru_cache(maxsize=GAMES_CACHED)
def counts_doing_nothing(game: AnyGame) -> tuple[float, ...]:
    """In the goal's measure, in each January so far, with the game's luck."""
    measure = game.setup.goal.measure
    counts = Replay(game.scheduled(())).until_the_end("birds" if measure == PENGUINS else measure)
    return tuple(total(counts)[::12][: game.played + 1].tolist())


def _by_year(monthly: Numbers) -> Numbers:
    return monthly.reshape(-1, 12)


def _kept_off(replay: Replay, index: int, choices: Choices) -> Iterator[str]:
    """Harm that was wholly prevented leaves no loss to report, so the action is credited here."""

    def in_the_year(name: str) -> float:
        return float(_by_year(replay[name])[index].sum())

    spills, floods = in_the_year("chronic_spills"), in_the_year("floods")
    if spills and choices.get(OILING_CONTROL) and not in_the_year("adults_in_chronic_oil"):
        yield f"You kept every bird out of {counted(spills, 'small oil spills')}."
    if choices.get(SHELTER) == 1:
        spells = (floods, "floods"), (in_the_year("heat_spells"), "heat waves")
        weather = listed([counted(number, name) for number, name in spells if number])
        yield (
            f"Your shelters kept off {weather}."
            if weather
            else "No flood or heat came to test your shelters."
        )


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


def _fishing(choices: Choices, moved_t: float) -> str:
    if closed := choices.get(CLOSURE):
        return f"Your {percent(closed)} closure moved {whole(moved_t)} tonnes of catch elsewhere."
    return "The waters stayed open, so no catch was moved."
