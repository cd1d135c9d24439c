"""Predators, oil, weather and the optional pressures (thesis, sections 4.9 and 5.6.1 to 5.6.4)."""

from penguin_sd.equations.breeding import broods, nests_with_eggs
from penguin_sd.equations.cohorts import ADULT_HEALTH, birds
from penguin_sd.equations.forms import disease, effects, events, predator
from penguin_sd.equations.nests import CHICK_HEALTH
from penguin_sd.equations.quantity import Quantity, flow, step, sum_of, topic
from penguin_sd.equations.survival import ADULTS, CHICKS, COHORTS, EGGS, FIRST_YEAR
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.model.parameters.predators import PREDATORS

# fmt: off
_OURS = "Our equations, in the form that the thesis gives in section 4.9"
_WITH_EGGS = sum_of(map(nests_with_eggs, COHORTS))
_WITH_CHICKS = sum_of(broods(size, cohort, 1) for cohort in COHORTS for size in ("one", "two"))


def _oil(section: str, spill: str, force: str) -> list[Quantity]:
    """Eggs and chicks are lost with their parents."""
    escape = f"that escape {spill}"
    return [
        *(step(f"Share of {stage.birds} {escape}", SHARE, meaning,
               f"1 - min([{section}.enabled] * [{section}.{key}] * {force}, 1)", joins=stage.spared)
          for stage, key, meaning in ((ADULTS, "adults_oiled", "One-year-olds are oiled like adults."),
                                      (FIRST_YEAR, "immatures_oiled", "Those that are oiled die."))),
        *(step(f"Share of {stage.birds} {escape}", SHARE, "A nest is lost when its parents are oiled.",
               f"1 - (1 - [Share of adults {escape}]) * [Share of adults tending {stage.birds}]", joins=stage.spared)
          for stage in (EGGS, CHICKS)),
    ]


def _tending(young: str, nests: str, meaning: str) -> Quantity:
    """Rounding leaves a trace of a colony that has been wiped out, so a trace counts as none."""
    return step(f"Share of adults tending {young}", SHARE, meaning,
                f"min(({nests}) * [Birds in a pair] / [Total adults], 1) if [Total adults] > 1e-9 else 0")


QUANTITIES = [
    *(quantity for each in PREDATORS for quantity in topic(each.section.label, each.equations_source, predator(each))),
    *topic(
        "Large oil spills", "Thesis, Table B.11",
        step("Size of the large spill", TIMES, "1 is a spill like the Treasure's in June 2000; 0 is none.",
             "[Large spills by chance] * [catastrophic_oil.random] + [catastrophic_oil.spills]"),
        events("Large spills by chance", "catastrophic_oil", "spill_size", "One at most in a month."),
        _oil("catastrophic_oil", "a large spill", "[Size of the large spill]"),
    ),
    *topic(
        "Chronic oiling", "Thesis, Table B.12; the lever's equation is ours",
        events("Small spills", "chronic_oil", "chronic_spills", "One at most in a month."),
        _oil("chronic_oil", "a small spill",
             "[Small spills] * (1 - [management.oiling_control] * [Level of oiling] * [Oiling prevented])"),
    ),
    *topic(
        "Breeding", "Thesis, Table B.11",
        _tending("eggs", _WITH_EGGS, "Oil reaches eggs through these birds."),
        _tending("chicks", _WITH_CHICKS, "Oil reaches chicks through these birds: the parents of the newest broods."),
    ),
    *topic(
        "Floods", "Thesis, Table B.14",
        events("Floods this month", "floods", "floods", "Two floods take twice as many, up to all."),
        (step(f"Share of {stage.birds} that escape floods", SHARE, "Floods reach only the nests with no shelter.",
              f"1 - min([floods.enabled] * [Floods this month] * [floods.{stage.birds}_lost], 1) * "
              "[Share of nests unsheltered]",
              joins=stage.spared)
         for stage in (EGGS, CHICKS)),
    ),
    *topic(
        "Cold spells", "Thesis, Table B.13",
        step("Force of cold", TIMES, "1 is one cold spell in midwinter.",
             "[Cold spells this month] * [cold.monthly_weights]"),
        events("Cold spells this month", "cold", "cold_spells", "Two at most in a month."),
        effects("cold", "[Force of cold]"),
    ),
    *topic(
        "Heat waves", "Thesis, Table B.13",
        step("Force of heat", TIMES, "1 is one heat wave in midsummer, with no shelter.",
             "[Heat waves this month] * [heat.monthly_weights] * [Share of nests unsheltered]"),
        events("Heat waves this month", "heat", "heat_spells", "Two at most in a month."),
        effects("heat", "[Force of heat]"),
    ),
    *topic("Disease in adults", _OURS, disease(ADULTS, ADULT_HEALTH)),
    *topic("Disease in chicks", _OURS, disease(CHICKS, CHICK_HEALTH)),
    *topic(
        "Emigration", "Our equation; the thesis calls for it in section 9.4",
        flow("Birds leaving for other colonies", "birds", "Some birds leave on turning one. Immigrants stay.",
             "[emigration.enabled] * [Birds turning one] * [emigration.leaving_share]",
             leaves=birds("never-oiled", 1), verb="Leave"),
    ),
    *topic(
        "Shelter for nests", "Our equation; the thesis calls for it in section 9.2",
        step("Share of nests unsheltered", SHARE, "The nests that floods and heat can reach.",
             "1 - [artificial_nests.enabled] * [artificial_nests.sheltered_share]"),
    ),
]
