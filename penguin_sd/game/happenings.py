"""What struck the colony in one year, the costliest first, and where its birds came from and went."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from penguin_sd.game.gain import PENGUINS
from penguin_sd.model.events import EVENT_NAMES
from penguin_sd.model.kernel.state import Loss
from penguin_sd.model.parameters.predators import PREDATORS
from penguin_sd.model.replay import Replay
from penguin_sd.model.trace import CAUSES
from penguin_sd.model.values import Numbers
from penguin_sd.words import MONTHS, counted, listed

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

    def _harm(self, pressure: str) -> Happening | None:
        monthly = self._losses[pressure]
        losses = np.maximum(monthly.sum(axis=0), 0)
        cost, toll, oiled = self._cost(losses), self._toll(losses), round(losses[Loss.OILED])
        if pressure not in EVENT_NAMES:
            subject = "Hunger" if pressure == "food" else f"{NAMES[pressure]} were many, and"
            is_news = toll and cost > _NEWS_SHARE * self._before
            return Happening(pressure, f"{subject} took {toll}.", cost) if is_news else None
        if not (toll or oiled):
            return None
        months = [MONTHS[month] for month in np.flatnonzero(monthly.sum(axis=1) > 1e-9 * monthly.sum())]
        subject = EVENT_NAMES[pressure] if len(months) == 1 else NAMES[pressure]
        when = f" in {listed(months)}" if len(months) <= 2 else f", over {len(months)} months,"
        deeds = [f"oiled {counted(oiled, 'birds')}"] * bool(oiled) + [f"took {toll}"] * bool(toll)
        return Happening(pressure, f"{subject}{when} {', and '.join(deeds)}.", cost)

    def happenings(self) -> tuple[Happening, ...]:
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

    def relief(self) -> str:
        """The year's best luck with food or predators, in a sentence; empty if there was none to speak of."""
        spared = {
            pressure: np.maximum(-monthly.sum(axis=0), 0)
            for pressure, monthly in self._losses.items()
            if pressure not in EVENT_NAMES
        }
        best = max(spared, key=lambda pressure: self._cost(spared[pressure]))
        if self._cost(spared[best]) <= _NEWS_SHARE * self._before or not self._toll(spared[best]):
            return ""
        subject = "Plentiful fish" if best == "food" else f"{NAMES[best]} were few, which"
        return f"{subject} spared {self._toll(spared[best])}."

    def flows(self) -> Flows:
        before, after, unexplained = round(self._before), round(self._after), round(self._unexplained)
        named = {
            NAMES[pressure].lower(): round(monthly[:, Loss.OLDER].sum() * self._share)
            for pressure, monthly in self._losses.items()
        } | {"unexplained": -unexplained}
        went = sorted(((name, lost) for name, lost in named.items() if lost > 0), key=lambda one: -one[1])
        joined, gained = round(self._joined), max(unexplained, 0)
        everyday = before + joined + gained - after - sum(lost for _, lost in went)
        # Rounding, or good luck that outweighs every ordinary death, can leave less than nothing.
        came = [("young birds grew up", joined - min(everyday, 0)), ("unexplained", gained)]
        went.insert(0, (EVERYDAY, everyday))
        return Flows(
            self._birds,
            before,
            after,
            tuple(flow for flow in came if flow[1] > 0),
            tuple(flow for flow in went if flow[1] > 0),
        )
