"""What happened in the years played: what struck the colony, and where its birds came from and went."""

from bisect import bisect
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from penguin_sd.game.missions.briefing import sardine_in
from penguin_sd.game.missions.mission import SHELTER
from penguin_sd.game.rules import PENGUINS, Choices, Game
from penguin_sd.model.declaration import Numbers
from penguin_sd.model.evidence import known_tonnes
from penguin_sd.model.kernel.state import Loss
from penguin_sd.model.parameters import CLOSURE, OILING_CONTROL, PREDATOR_BASIS, PREDATOR_CONTROL
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import CAUSES, EVENT_NAMES, Replay
from penguin_sd.words import MONTHS, counted, estimate, listed, percent, whole

# --- What struck the colony in one year, the costliest first, and where its birds came from and went.

UNEXPLAINED = "unexplained"
EVERYDAY = "everyday risks"
"""The deaths that no pressure is charged with."""
NAMES = {
    "food": "Hunger",
    "catastrophic_oil": "Large oil spills",
    "chronic_oil": "Small oil spills",
    "floods": "Floods",
    "cold": "Cold spells",
    "heat": "Heat waves",
    "adult_disease": "Disease among adults",
    "chick_disease": "Disease among chicks",
    UNEXPLAINED: "Unexplained change",
    **{predator.key: predator.plural.capitalize() for predator in PREDATORS},
}
_BLOW_SHARE = 0.05
_NEWS_SHARE = 0.01
"""Food, predators and unexplained change act every year, so they are news only above this share of the colony."""

# Food and predators are indices from −1 to 1, about an average of 0. The words for them are our own.
_STEPS = (-0.4, -0.12, 0.12, 0.4)
_AVERAGE = 2
_FISH = ("very scarce", "scarce", "about average", "plentiful", "very plentiful")
_PREDATORS = ("very few", "few", "about as usual", "many", "very many")


@dataclass(frozen=True)
class Happening:
    """What one pressure did in one year."""

    pressure: str
    sentence: str
    cost: float
    """In birds. An egg or a chick counts by its usual chance of living to be one."""
    is_blow: bool = False
    """The colony shrank, and this took over 5% of it, or led a fall of over 5%."""


@dataclass(frozen=True)
class Flows:
    """Whole birds, which add up: `before` + `came` − `went` is `after`."""

    birds: str
    """What is counted: "penguins" or "adults"."""
    before: int
    after: int
    came: tuple[tuple[str, int], ...]
    went: tuple[tuple[str, int], ...]
    """A few words and a number for each cause. Everyday risks come first, then the largest."""


@dataclass(frozen=True)
class YearReport:
    year: int
    chicks_fledged: float
    catch_moved_t: float | None
    """None where the colony's catch is not known."""
    events: tuple[Happening, ...]
    """The costliest first."""
    good_news: tuple[str, ...]
    flows: Flows
    conditions: Mapping[str, str]
    """A sentence on each of breeding, food, predators and fishing."""

    @property
    def news(self) -> tuple[str, ...]:
        """The year in sentences. What cost the most birds leads."""
        if self.events or self.good_news:
            return (*(event.sentence for event in self.events), *self.good_news)
        if self.flows.after < (1 - _BLOW_SHARE) * self.flows.before:
            return ("No single cause did much harm, but too few young birds grew up to replace the losses.",)
        return ("A quiet year: no one pressure did much harm.",)


class YearInReview:
    """One year of a replay, counted in penguins or in adults."""

    def __init__(self, replay: Replay, index: int, birds: str) -> None:
        self._replay, self._months, self._birds = replay, slice(12 * index, 12 * index + 12), birds
        self._year = replay.scenario.start_year + index
        ages = replay.until_the_end("birds")[[12 * index, 12 * index + 12]].sum(axis=1)
        counted_ages = ages[:, 0 if birds == PENGUINS else 1 :]
        self._before, self._after = counted_ages.sum(axis=1).tolist()
        # Birds aged one and over all meet the same risks, so adults take their share of each loss.
        self._share, share_after = (counted_ages.sum(axis=1) / np.maximum(ages.sum(axis=1), 1e-300)).tolist()
        self._unexplained = self._sum("unexplained_change") * share_after
        # December's multipliers act on the newcomers too, and are told apart.
        moved = (self._sum("unexplained_change") + self._sum("closure_change")) / max(ages[1].sum(), 1e-300)
        self._joined = float(counted_ages[1, 0]) * (1 - moved)
        self._losses: Mapping[str, Numbers] = {
            pressure: replay.losses_to(pressure)[self._months] for pressure in CAUSES
        }
        self._sardine_t = sardine_in(replay.scenario, self._year)

    def report(self, choices: Choices) -> YearReport:
        first, laid, fledged = self._months.start, self._sum("laid"), self._sum("fledged")
        moved_t = known_tonnes(self._replay.scenario, float(self._replay["catch_given_up_t"][first]))
        breeding = (
            f"{whole(self._replay['pairs'][first].sum())} pairs laid {whole(laid)} eggs, and "
            f"{whole(fledged)} chicks fledged."
        )
        conditions = {
            "Breeding": breeding if round(laid) else "No eggs were laid.",
            **dict(self._food_and_predators()),
            "Fishing": _fishing(choices, moved_t),
        }
        good_news = (*self._kept_off(choices), *self._relief(choices))
        return YearReport(
            self._year, fledged, moved_t, self._happenings(), good_news, self.flows(), conditions
        )

    def _sum(self, name: str) -> float:
        return float(self._replay[name][self._months].sum())

    def _cost(self, losses: Numbers) -> float:
        chick, immature = (
            self._replay.scenario.value_in(f"survival.{stage}", self._year) for stage in ("chick", "immature")
        )
        return float(losses[: Loss.OILED] @ (chick * immature, immature, 1, 1))

    def _toll(self, losses: Numbers) -> str:
        eggs, chicks, first_year, older, _ = losses.tolist()
        young = first_year + older * (1 - self._share)
        tolls = (older * self._share, self._birds), (young, "young birds"), (chicks, "chicks"), (eggs, "eggs")
        return listed([counted(lost, things) for lost, things in tolls if round(lost) > 0])

    def _lost(self, pressure: str) -> int:
        """The counted birds that it took, as the year's bars show them. It is negative if it spared some."""
        return round(float(self._losses[pressure][:, Loss.OLDER].sum() * self._share))

    @cached_property
    def _tolls_told(self) -> dict[str, Numbers]:
        """By `Loss`, for food and for each predator that is news: what it took or, if negative, spared.

        Each is told one way only, though fish can be scarce at sea and plentiful by the island in one year.
        """
        taken: dict[str, Numbers] = {}
        spared: dict[str, Numbers] = {}
        for pressure in (pressure for pressure in CAUSES if pressure not in EVENT_NAMES):
            net = self._losses[pressure].sum(axis=0)
            harm, good = np.maximum(net, 0), np.maximum(-net, 0)
            is_harm = self._cost(net) > 0 or self._lost(pressure) > 0
            told = harm if is_harm else good
            if self._toll(told) and self._cost(told) > _NEWS_SHARE * self._before:
                (taken if is_harm else spared)[pressure] = told
        best = sorted(spared, key=lambda pressure: self._cost(spared[pressure]))[-1:]
        return taken | {pressure: -spared[pressure] for pressure in best}

    def _subject(self, pressure: str) -> str:
        if pressure != "food":
            return f"{NAMES[pressure]} were many, and"
        if self._sardine_t is not None and self._lost(pressure) > _NEWS_SHARE * self._before:
            return f"With only {estimate(self._sardine_t)} tonnes of sardine, hunger"
        return "Hunger"

    def _harm(self, pressure: str) -> Happening | None:
        monthly = self._losses[pressure]
        losses = np.maximum(monthly.sum(axis=0), 0)
        cost, toll, oiled = self._cost(losses), self._toll(losses), round(losses[Loss.OILED])
        if pressure not in EVENT_NAMES:
            is_news = pressure in self._tolls_told and self._tolls_told[pressure].sum() > 0
            return Happening(pressure, f"{self._subject(pressure)} took {toll}.", cost) if is_news else None
        if not (toll or oiled):
            return None
        months = [MONTHS[month] for month in np.flatnonzero(monthly.sum(axis=1) > 1e-9 * monthly.sum())]
        subject = EVENT_NAMES[pressure] if len(months) == 1 else NAMES[pressure]
        when = f" in {listed(months)}" if len(months) <= 2 else f", over {len(months)} months,"
        deeds = [f"oiled {counted(oiled, 'birds')}"] * bool(oiled) + [f"took {toll}"] * bool(toll)
        return Happening(pressure, f"{subject}{when} {', and '.join(deeds)}.", cost)

    def _happenings(self) -> tuple[Happening, ...]:
        """Losses are beyond those of an ordinary year."""
        told = [harm for pressure in self._losses if (harm := self._harm(pressure))]
        if -self._unexplained > max(_NEWS_SHARE * self._before, 0.5):
            lost = counted(-self._unexplained, self._birds)
            sentence = f"The colony lost {lost} to causes that the model does not name."
            told.append(Happening(UNEXPLAINED, sentence, -self._sum("unexplained_change")))
        told.sort(key=lambda happening: -happening.cost)
        fall, much = round(self._before) - round(self._after), _BLOW_SHARE * self._before
        return tuple(
            replace(one, is_blow=fall > 0 and (one.cost > much or (one is told[0] and fall > much)))
            for one in told
        )

    def _kept_off(self, choices: Choices) -> Iterator[str]:
        """Harm that was wholly prevented leaves no loss to report, so the action is credited here."""
        spills = self._sum("chronic_spills")
        if spills and choices.get(OILING_CONTROL) and not self._sum("adults_in_chronic_oil"):
            yield f"You kept every bird out of {counted(spills, 'small oil spills')}."
        if choices.get(SHELTER) == 1:
            spells = (self._sum("floods"), "floods"), (self._sum("heat_spells"), "heat waves")
            if weather := listed([counted(number, name) for number, name in spells if number]):
                yield f"Your shelters kept off {weather}."
            else:
                yield "No flood or heat came to test your shelters."

    def _relief(self, choices: Choices) -> Iterator[str]:
        """The year's best luck with food or predators, if there was any to speak of."""
        for pressure, told in self._tolls_told.items():
            if told.sum() < 0:
                subject = "Plentiful fish" if pressure == "food" else f"{NAMES[pressure]} were few, which"
                # On any other basis predator control leaves their numbers alone, so few of them is luck.
                are_traps = (
                    choices.get(PREDATOR_CONTROL) and self._replay.scenario[PREDATOR_BASIS] == "thesis"
                )
                if are_traps and pressure == "land_predators":
                    subject = f"With your traps, {subject.lower()}"
                yield f"{subject} spared {self._toll(-told)}."

    def _level(self, index: str, lean: float) -> int:
        """An index as a level from 0 to 4. It is kept on the side of average that the sign of `lean` gives.

        The news may have told of the index's effect, and the two must agree.
        """
        level = bisect(_STEPS, self._replay[index][self._months].mean())
        return max(level, _AVERAGE + 1) if lean > 0 else min(level, _AVERAGE - 1) if lean < 0 else level

    def _told(self, pressure: str, *stages: Loss) -> float:
        return float(self._tolls_told[pressure][list(stages)].sum()) if pressure in self._tolls_told else 0

    def _food_and_predators(self) -> Iterator[tuple[str, str]]:
        scenario, fish = self._replay.scenario, []
        if self._sardine_t is not None:
            fish.append(f"November's survey found {estimate(self._sardine_t)} tonnes of sardine.")
        if scenario["food.enabled"]:
            near = _FISH[self._level("zone1_food_index", -self._told("food", Loss.EGGS, Loss.CHICKS))]
            far = _FISH[self._level("immature_food_index", -self._told("food", Loss.FIRST_YEAR, Loss.OLDER))]
            # The survey speaks for the wider sea.
            at_sea = "" if fish else f" and {f'{far} ' * (far != near)}in the wider sea"
            fish.append(f"Fish were {near} near the island{at_sea}.")
        if fish:
            yield "Food", " ".join(fish)
        if predators := [
            f"{one.plural} were {_PREDATORS[self._level(one.abundance, self._told(one.key, *Loss))]}"
            for one in PREDATORS
            if scenario[f"{one.key}.enabled"]
        ]:
            yield "Predators", f"{'; '.join(predators).capitalize()}."

    def flows(self) -> Flows:
        before, after, unexplained = round(self._before), round(self._after), round(self._unexplained)
        named = {NAMES[pressure].lower(): self._lost(pressure) for pressure in CAUSES}
        named["unexplained"] = -unexplained
        went = sorted(((name, lost) for name, lost in named.items() if lost > 0), key=lambda one: -one[1])
        joined, gained = round(self._joined), max(unexplained, 0)
        everyday = before + joined + gained - after - sum(lost for _, lost in went)
        # Rounding, or good luck that outweighs every ordinary death, can leave less than nothing.
        came = [("young birds grew up", joined - min(everyday, 0)), ("unexplained", gained)]
        went.insert(0, (EVERYDAY, everyday))
        arrivals, losses = (tuple(flow for flow in side if flow[1] > 0) for side in (came, went))
        return Flows(self._birds, before, after, arrivals, losses)


def _fishing(choices: Choices, moved_t: float | None) -> str:
    if closed := choices.get(CLOSURE):
        catch = "an unknown amount" if moved_t is None else f"{whole(moved_t)} tonnes"
        return f"Your {percent(closed)} closure moved {catch} of catch elsewhere."
    return "The waters stayed open, so no catch was moved."


# --- A game's years so far. The run stops where play has got to, so no later year exists to leak.

GAMES_CACHED = 96
"""The latest turn or two of a full room's teams. Each holds its whole game, so more would cost memory for nothing."""

_told: deque[tuple[Game, tuple[YearReport, ...]]] = deque(maxlen=GAMES_CACHED)


@lru_cache(maxsize=GAMES_CACHED)
def story_of(game: Game) -> tuple[YearReport, ...]:
    """A report of each year played. An earlier turn's are used again, so that a turn's time does not grow."""
    earlier = (
        story
        for before, story in _told.copy()
        if before.turns == game.turns[: len(before.turns)] and before.setup == game.setup
    )
    story, replay = max(earlier, key=len, default=()), Replay(game.as_played)
    birds = PENGUINS if game.setup.goal.measure == PENGUINS else "adults"
    for index in range(len(story), game.played):
        story += (YearInReview(replay, index, birds).report(game.decisions[index]),)
    _told.append((game, story))
    return story
