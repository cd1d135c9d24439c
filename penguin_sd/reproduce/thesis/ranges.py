"""Compare numbers of birds, and their ranges, with the thesis's."""

from penguin_sd.model.values import Numbers
from penguin_sd.reproduce.verdicts import Check, Verdict, judge
from penguin_sd.words import whole

BIRDS_TOLERANCE = 5
_FOOD_REASON = "The thesis's food series, and its samples of them, are not printed. Ours are stand-in data."
_FOOD_TOLERANCE = "our range over ten food samples holds the middle of the published range"


def span(low: float, high: float) -> str:
    return f"{whole(low)}–{whole(high)}"


def is_near(computed: float, published: float, share: float) -> bool:
    """Say whether a number lies within a share of the published one, or within a few birds of it."""
    return abs(computed - published) <= max(share * published, BIRDS_TOLERANCE)


def check_food_range(group: str, name: str, fewest: float, most: float, extremes: Numbers) -> Check:
    """Compare a published range with our `extremes` over several samples of the food years."""
    low, high = float(extremes.min()), float(extremes.max())
    verdict = judge(low <= (fewest + most) / 2 <= high, Verdict.APPROXIMATE)
    spans = f"{span(fewest, most)} adults", f"{span(low, high)} adults"
    return Check(group, name, *spans, _FOOD_TOLERANCE, verdict, _FOOD_REASON)
