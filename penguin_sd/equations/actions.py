"""What the actions are worth by the field evidence."""

from penguin_sd.equations.cohorts import YEAR_END_CHANGE, first_year
from penguin_sd.equations.nests import CHICK_MONTHS, chick_deaths
from penguin_sd.equations.quantity import (
    MONTH_OF_YEAR,
    YES_OR_NO,
    Quantity,
    flow,
    memory,
    step,
    sum_of,
    topic,
    yearly_draw,
)
from penguin_sd.equations.survival import ADULTS, CHICKS, COHORTS
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.model.parameters import CLOSURE_BASIS, OILING_BASIS, PREDATOR_BASIS

# fmt: off
_CHICK_DEATHS = sum_of(chick_deaths(cohort, month) for cohort in COHORTS for month in CHICK_MONTHS)


def _worth(name: str, drawn: str, meaning: str, *shaped_by: str) -> Quantity:
    keys = (key if "." in key else f"evidence.{key}" for key in shaped_by)
    return yearly_draw(name, SHARE, f"{meaning} Each future draws it once.",
                       lambda inputs: inputs.each_january(drawn), *keys)


def _ranged(name: str, drawn: str, meaning: str, *bases: str) -> Quantity:
    return _worth(name, drawn, meaning, f"{drawn}_low", f"{drawn}_high", *bases)


def _on_basis(name: str, key: str, basis: str) -> Quantity:
    return yearly_draw(name, YES_OR_NO, "Only on the thesis's basis.",
                       lambda inputs: [inputs.scenario[key] == basis], key)


QUANTITIES = [
    *topic(
        "Chicks", "Our equation",
        step("Fledging success with help", SHARE, "With closure on the experiment's basis, cat control and nests.",
             f"between(([{CHICKS.survival}] + [management.island_closure] * [Rise in fledging under closure])"
             " * (1 + [management.predator_control] * [More chicks without cats])"
             " * max(1 + [management.artificial_nests] * [More chicks from an artificial nest], 0), 0, 1)"),
        memory("Chicks lost earlier this year", "chicks", "It starts again each January.",
               "0 if [It is December] else [Chicks lost this year]"),
        step("Chicks lost this year", "chicks", "To the end of this month.",
             f"[Chicks lost earlier this year] + ({_CHICK_DEATHS}) * MONTH"),
    ),
    *topic(
        "Adults and one-year-olds", "Our equation",
        step("Adult survival with help", SHARE, "Seal control gives back part of the seals' toll.",
             f"min([{ADULTS.survival}] * (1 + [management.predator_control] * [Seal kills prevented]"
             " * [Adults taken by seals] / (1 - [Adults taken by seals])), 1)"),
    ),
    *topic(
        "First-year birds", "Our equation",
        flow("Release of hand-reared chicks", "birds",
             "Never more are taken in than the year lost. They go to sea with the last fledglings.",
             "min([management.hand_rearing], [Chicks lost this year]) * [Hand-reared chicks released] / MONTH"
             f" if [{MONTH_OF_YEAR}] == 11 else 0", enters=first_year(1), verb="Hand-reared"),
    ),
    *topic(
        "What the actions are worth", "Our equations; each value names its evidence",
        step("Effect of closure on growth", TIMES, "Only on MARAM's basis.",
             "exp([management.island_closure] * [Growth under closure])", joins=YEAR_END_CHANGE),
        _on_basis("Closure acts through food", CLOSURE_BASIS, "food"),
        _on_basis("Control acts through abundance", PREDATOR_BASIS, "thesis"),
        _worth("Rise in fledging under closure", "closure_chick_gain", "Only on the experiment's basis.",
               CLOSURE_BASIS, "closure_chick_gain", "closure_chick_gain_sd", "closure_borrowed"),
        _worth("Growth under closure", "closure_growth", "Only on MARAM's basis.",
               CLOSURE_BASIS, "closure_growth", "closure_growth_sd"),
        _ranged("Level of oiling", "oiling_level", "As a share of the thesis's.", OILING_BASIS),
        _ranged("Oiling prevented", "oiling_prevented", "At full effort.", OILING_BASIS),
        _ranged("More chicks without cats", "cat_chick_gain", "At full effort.", PREDATOR_BASIS),
        _ranged("Adults taken by seals", "seal_toll", "In a year.", PREDATOR_BASIS),
        _ranged("Seal kills prevented", "seal_prevented", "At full effort.", PREDATOR_BASIS),
        _worth("More chicks from an artificial nest", "nest_gain", "Against a natural nest.",
               "nest_gain", "nest_gain_sd"),
        _ranged("Hand-reared chicks released", "hand_reared_released", "Of those taken in."),
    ),
]
