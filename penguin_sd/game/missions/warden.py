"""The warden: a simple rule that plays a mission. It is given a `Situation`, so it sees only what a player sees."""

from penguin_sd.game.missions.briefing import CALM, USUAL, WARNING
from penguin_sd.game.missions.options import CLOSE, SPILL
from penguin_sd.game.missions.situation import Move, Situation

WARDENS_RULE = (
    "Act on warnings, the cheapest first, and save in quiet years. Hold points back when disease or a wreck is "
    "foretold, and meet an emergency with the dearest response that the fund allows. Never take goodwill below "
    "the line. Spend what is spare when the fund is large, or the end is near."
)
_YEARS_OF_INCOME_KEPT = 3


def warden(seen: Situation) -> Move:
    """The move that `WARDENS_RULE` makes."""
    if seen.emergency:
        affordable = [response.key for response in seen.offers if response.cost <= seen.fund]
        return seen.move(*affordable[-1:])
    spare, chosen = seen.fund - _held_back(seen), []
    cushion = seen.rules.fund.yearly * min(_YEARS_OF_INCOME_KEPT, seen.years_left - 1)
    for level in (WARNING, USUAL, CALM):
        for action in sorted(seen.offers, key=lambda action: action.cost):
            angers = action.key == CLOSE and seen.goodwill - seen.closure_cost < seen.rules.goodwill.line
            kept = 0 if level == WARNING else cushion
            if seen.urgency(action) == level and action.cost <= spare - kept and not angers:
                chosen.append(action.key)
                spare -= action.cost
    return seen.move(*chosen)


def _held_back(seen: Situation) -> int:
    """What must stay in the fund, for the dearest response to what has been foretold."""
    needs = [0]
    for response in seen.rules.responses:
        if response.answers != SPILL:
            needs.append(response.cost * (seen.briefing.disease == WARNING))
        elif seen.wreck_year is not None:
            needs.append(response.cost - seen.rules.fund.yearly * (seen.wreck_year - seen.year))
    return max(needs)
