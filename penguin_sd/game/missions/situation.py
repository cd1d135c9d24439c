"""What a player knows when asked for a move, and what a move does to the fund and to goodwill."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from penguin_sd.analysis.effort import points
from penguin_sd.errors import InputError
from penguin_sd.game.missions.briefing import USUAL, Briefing, Emergency
from penguin_sd.game.missions.mission import FULL_GOODWILL, Rules
from penguin_sd.game.missions.options import CLOSE, Option
from penguin_sd.model.validation import quoted

Move = Mapping[str, Any]
"""Plain data. A plan is `{"year": 2001, "actions": ["closure"]}`. A response is
`{"year": 2001, "emergency": "spill", "response": "evacuate"}`, with None for no response."""


@dataclass(frozen=True)
class Situation:
    """Everything in it is shown to the player. It holds neither the seed nor the world."""

    rules: Rules
    year: int
    years_left: int
    """This one included."""
    fund: int
    goodwill: int
    briefing: Briefing
    wreck_year: int | None = None
    """Of the next spill that the mission's story foretells."""
    emergency: Emergency | None = None
    """The one that has stopped the year. Without one, the year's plan is due."""

    @property
    def fishery_objects(self) -> bool:
        return self.goodwill < self.rules.goodwill.line

    @property
    def closure_cost(self) -> int:
        """In goodwill. The fishers read the same outlook as the player."""
        return self.rules.goodwill.closure_costs[self.briefing.fish]

    @property
    def income(self) -> int:
        """What next January adds to the fund, with goodwill as it stands."""
        return self.rules.fund.yearly - self.rules.goodwill.levy * self.fishery_objects

    @property
    def offers(self) -> tuple[Option, ...]:
        """What may be chosen now, if the fund allows."""
        if self.emergency:
            return self.rules.responses_to(self.emergency.kind)
        return tuple(one for one in self.rules.actions if one.key != CLOSE or not self.fishery_objects)

    def urgency(self, action: Option) -> int:
        """`CALM`, `USUAL` or `WARNING`: how much the briefing calls for an action."""
        return USUAL if action.is_steady else self.briefing.level(action.answers)

    def move(self, *keys: str) -> Move:
        """The move that buys these options: any number of actions, or one response at most."""
        if self.emergency is None:
            return {"year": self.year, "actions": list(keys)}
        return {"year": self.year, "emergency": self.emergency.kind, "response": keys[0] if keys else None}

    def bought_by(self, move: object) -> tuple[Option, ...]:
        """What a move buys, or an `InputError` if it cannot be made now."""
        due = self.move()
        asked = f"a response to the {self.emergency.kind.replace('_', ' ')}" if self.emergency else "a plan"
        if (
            not isinstance(move, Mapping)
            or move.keys() != due.keys()
            or any(move.get(key) != due.get(key) for key in ("year", "emergency"))
            or not isinstance(move.get("actions", ()), list | tuple)
        ):
            raise InputError(f"The game is waiting for {asked} in {self.year}, but got {quoted(move)}.")
        keys = (
            move["actions"] if self.emergency is None else [move["response"]] * (move["response"] is not None)
        )
        offered = [option.key for option in self.offers]
        for key in keys:
            if key not in offered:
                refused = key == CLOSE and not self.emergency and self.fishery_objects
                why = "the fishery refuses it" if refused else f"the choices are {', '.join(offered)}"
                raise InputError(f"{quoted(key)} cannot be chosen in {self.year}: {why}.")
        bought = tuple(option for option in self.offers if option.key in keys)
        if (cost := sum(option.cost for option in bought)) > self.fund:
            raise InputError(f"That costs {points(cost)} in {self.year}, but the fund holds {self.fund}.")
        return bought

    def after_buying(self, bought: tuple[Option, ...]) -> "Situation":
        """With the fund and goodwill that the move leaves."""
        goodwill = self.goodwill
        if any(option.key == CLOSE for option in bought):
            goodwill = max(goodwill - self.closure_cost, 0)
        elif self.emergency is None:
            goodwill = min(goodwill + self.rules.goodwill.recovery, FULL_GOODWILL)
        return replace(self, fund=self.fund - sum(option.cost for option in bought), goodwill=goodwill)
