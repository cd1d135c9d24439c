"""Unexplained change: the deaths and net movement that no pressure names."""

from penguin_sd.equations.cohorts import STARTING_SIZE, YEAR_END_CHANGE
from penguin_sd.equations.quantity import INDEX, YEAR, Quantity, memory, step, topic, yearly_draw
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.model.kernel.state import LARGEST_CHANGE, MOST_ADULTS_THAT_GROW

# fmt: off
_ON = "[unexplained.enabled]"
_WITH_SIZE, _WITH_TREND = "[unexplained.first_swing_with_size]", "[unexplained.first_swing_with_trend]"


def _luck(subject: str, drawn: str, when: str) -> Quantity:
    return yearly_draw(f"Luck in {subject}", INDEX, f"In standard deviations. It is drawn {when}.",
                       lambda inputs: inputs.each_january(drawn))


QUANTITIES = topic(
    "Unexplained change", "Our equations; a fit sets their values from a colony's counts",
    step("Effect of unexplained change", TIMES, "The bounds only keep very long runs finite.",
         f"exp(between([Unexplained change this year], -{LARGEST_CHANGE}, {LARGEST_CHANGE} "
         f"if [Total adults] < {MOST_ADULTS_THAT_GROW} else 0)) if {_ON} else 1", joins=YEAR_END_CHANGE),
    step("Unexplained change this year", SHARE, "This future's lasting change, and the spell that it is in.",
         "[unexplained.trend] + [unexplained.trend_sd] * [Luck in the lasting change] + [This year's spell]"),
    step("This year's spell", SHARE, "Part of last year's lasts, and the rest is new.",
         "[unexplained.persistence] * [Last year's spell] + [New part of the spell] "
         f"if [{YEAR}] > [run.start_year] else [Spell at the start]"),
    memory("Last year's spell", SHARE, "It moves on at December's end.",
           "[This year's spell] if [It is December] else [Last year's spell]"),
    step("New part of the spell", SHARE, "Just large enough that spells keep their usual size.",
         "[unexplained.swing_sd] * exp([unexplained.swing_sd_doubt] * [Luck in the size of spells])"
         " * (1 - [unexplained.persistence] ** 2) ** 0.5 * [Luck in the spell]"),
    step("Spell at the start", SHARE, "Its doubt is linked to that about the colony's size and its lasting change.",
         f"[unexplained.first_swing] + [unexplained.first_swing_sd] * ({_WITH_SIZE} * [Luck in the starting size]"
         f" + {_WITH_TREND} * [Luck in the lasting change]"
         f" + max(1 - {_WITH_SIZE} * {_WITH_SIZE} - {_WITH_TREND} * {_WITH_TREND}, 0) ** 0.5 * [Luck in the spell])"),
    step("Effect of doubt on the starting size", TIMES, "The colony may be larger or smaller than its counts say.",
         f"exp([unexplained.size_sd] * [Luck in the starting size]) if {_ON} else 1", joins=STARTING_SIZE),
    step("Scatter of the count", TIMES, "A count finds more or fewer pairs than there are. The first year's has none.",
         f"exp([unexplained.count_sd] * [Luck in the count]) if {_ON} else 1"),
    _luck("the starting size", "size_luck", "once"),
    _luck("the lasting change", "trend_luck", "once"),
    _luck("the size of spells", "swing_size_luck", "once"),
    _luck("the spell", "swing_luck", "each January"),
    _luck("the count", "count_luck", "each January"),
)
