"""The equations of what acts on the birds: food, predators, oil, weather, unexplained change and actions."""

import numpy as np

from penguin_sd.equations.birds import (
    ADULT_HEALTH,
    ADULTS,
    BREEDING_SHIFT,
    CHICK_HEALTH,
    CHICK_MONTHS,
    CHICKS,
    COHORTS,
    EGGS,
    FIRST_YEAR,
    HELPED_HATCHING,
    STAGES,
    STARTING_SIZE,
    YEAR_END_CHANGE,
    Stage,
    birds,
    broods,
    chick_deaths,
    first_year,
    nests_with_eggs,
)
from penguin_sd.equations.quantity import (
    COUNT,
    INDEX,
    LOG_ODDS,
    MONTH_OF_YEAR,
    YEAR,
    YES_OR_NO,
    Quantity,
    Role,
    flow,
    memory,
    monthly_draw,
    step,
    stock,
    sum_of,
    table,
    topic,
    yearly_draw,
)
from penguin_sd.model.declaration import SHARE, TIMES
from penguin_sd.model.kernel.state import LARGEST_CHANGE, MOST_ADULTS_THAT_GROW
from penguin_sd.model.parameters import CLOSURE_BASIS, OILING_BASIS, PARAMETERS, PREDATOR_BASIS, SECTIONS
from penguin_sd.model.parameters.predators import PREDATORS, Predator
from penguin_sd.sardine import LEAST_MORTALITY, PEAK_SARDINE_T, published_surveys

# --- The forms that several pressures' equations share (thesis, section 4.9).

# fmt: off


def effect(section: str, stage: Stage, force: str) -> list[Quantity]:
    """At a force of 1, the stage's mean survival is multiplied by the section's multiplier."""
    pressure, mean = SECTIONS[section].label.lower(), f"[survival.{stage.key}]"
    full = f"Full effect of {pressure} on {stage.birds}"
    return [
        step(f"Effect of {pressure} on {stage.birds}", LOG_ODDS, "Below 0 it lowers survival; above 0 it raises it.",
             f"[{full}] * {force}", joins=stage.pressure),
        step(full, LOG_ODDS, "The effect at its worst: just enough to multiply mean survival by the given factor.",
             f"[{section}.enabled] * (logit({mean} * [{section}.{stage.key}_multiplier]) - logit({mean}))"),
    ]


def effects(section: str, force: str) -> list[Quantity]:
    """On every stage for which the section declares a multiplier."""
    stages = [stage for stage in STAGES if f"{section}.{stage.key}_multiplier" in PARAMETERS]
    return [quantity for stage in stages for quantity in effect(section, stage, force)]


def predator(declared: Predator) -> list[Quantity]:
    """Its abundance, less what predator control takes if it has a `control_shift`, and its effects."""
    section, singular, drawn = declared.key, declared.singular, declared.abundance
    name, luck = f"{singular.capitalize()} abundance", f"Luck in {singular} abundance"
    mean, shift = f"{section}.mean_abundance", f"{section}.control_shift"
    control = f" + [management.predator_control] * [{shift}] * [Control acts through abundance]"
    return [
        step(name, INDEX, "From −1, the fewest, through 0, the average, to 1, the most.",
             f"between([{mean}] + [{luck}]{control if shift in PARAMETERS else ''}, -1, 1)"),
        yearly_draw(luck, INDEX, "How far this year lies from the usual abundance. The first year has the usual.",
                    lambda inputs: inputs.each_january(drawn) - inputs.by_year(mean), f"{section}.abundance_sd"),
        *effects(section, f"[{name}]"),
    ]


def events(name: str, section: str, drawn: str, meaning: str) -> Quantity:
    """How many happen by chance in each month. The engine keeps the draw as `drawn`."""
    return monthly_draw(name, COUNT, meaning, lambda inputs: inputs.luck[drawn], f"{section}.months_between")


def disease(stage: Stage, health: str) -> list[Quantity]:
    section, where = f"{stage.key}_disease", f"outbreak in {stage.birds}"
    begins, left, carried = f"An {where} begins", f"Months left of the {where}", f"Months carried over of the {where}"
    return [
        step(f"Effect of an {where}", TIMES, "While an outbreak lasts, survival is multiplied by this.",
             f"([{section}.{stage.key}_multiplier] if [{left}] > 0 else 1) if [{section}.enabled] else 1",
             joins=health),
        step(left, "months", "This month included. A new outbreak during an old one starts the clock again.",
             f"[{section}.duration_months] if [{begins}] else [{carried}]"),
        memory(carried, "months", "What was left at the end of last month.", f"max([{left}] - MONTH, 0)"),
        monthly_draw(begins, YES_OR_NO, "Outbreaks begin by chance.",
                     lambda inputs: inputs.luck[f"{stage.key}_outbreak_months"], f"{section}.months_between"),
    ]


# --- Fish near the island (Zone 1) and in the wider sea (Zone 2) (thesis, section 5.6.5).

NEAR_ISLAND = "Fish near the island"
_SAMPLING = "food.sampling"
_INDEX = "From −1, famine, through 0, the usual, to 1, plenty."
_NOW, _LAST, _EARLIER = (f"Energy in the wider sea {when}" for when in ("this year", "last year", "two years ago"))
_BEFORE_START = {1: "the year before the start", 2: "two years before the start"}


def _energy(when: str) -> str:
    return (f"([Sardine surveyed {when}] * [food.sardine_kj] + [Anchovy surveyed {when}] * [food.anchovy_kj])"
            " * [food.zone2_scale]")


def _surveys(species: str) -> list[Quantity]:
    def before_start(years: int) -> Quantity:
        return yearly_draw(f"{species.capitalize()} surveyed {_BEFORE_START[years]}", "tonnes", "The November survey.",
                           lambda inputs: [getattr(inputs.fish_before_start(years), species)], _SAMPLING)

    this_year = yearly_draw(f"{species.capitalize()} surveyed this year", "tonnes",
                            "The November survey of the year that this future drew.",
                            lambda inputs: [getattr(fish, species) for fish in inputs.fish], _SAMPLING)
    return [this_year, *map(before_start, _BEFORE_START)]


def _zone2_index(name: str, key: str, *energies: str) -> Quantity:
    return table(name, INDEX, f"{_INDEX} The table's points come from the median and spread of the surveys.",
                 " + ".join(f"[{energy}]" for energy in energies),
                 lambda inputs: inputs.zone2_lookup(key, len(energies)), key)


FOOD_EQUATIONS = [
    *topic(
        "Food near the island", "Thesis, Tables B.18, B.19 and B.21",
        stock(NEAR_ISLAND, "tonnes", "Last month's fish, less the catch. Parents with nests feed here.",
              "max([Fish surveyed near the island in the first year] * [food.zone1_scale] - [Catch wanted] * "
              "MONTH, 0)"),
        flow("Fish arriving", "tonnes", "A new shoal comes within reach each month.",
             "[Fish drawn near the island] * [food.zone1_scale]", enters=NEAR_ISLAND),
        flow("Catch", "tonnes", "The fleet cannot take more than arrives.", "min([Catch wanted], [Fish arriving])",
             leaves=NEAR_ISLAND),
        flow("Fish leaving", "tonnes", "Fish stay within reach for one month.", f"[{NEAR_ISLAND}] / MONTH",
             leaves=NEAR_ISLAND),
        step("Catch wanted", "tonnes a month", "What the fleet would take, after any closure.",
             "[Recorded catch] * [food.catch_scale] * (1 - [management.island_closure] * [Closure acts through food])"),
        monthly_draw("Recorded catch", "tonnes a month", "Within 15 nautical miles, in the year that this future drew.",
                     lambda inputs: np.concatenate([fish.catch_by_month for fish in inputs.fish]),
                     _SAMPLING, "food.catch_monthly_shares"),
        monthly_draw("Fish drawn near the island", "tonnes a month", "It varies by chance about the year's May survey.",
                     lambda inputs: inputs.luck["zone1_drawn_t"], _SAMPLING),
        yearly_draw("Fish surveyed near the island in the first year", "tonnes",
                    "The May survey, scaled to the island.",
                    lambda inputs: [inputs.fish[0].near_island], _SAMPLING),
        table("Food for eggs and chicks", INDEX,
              f"{_INDEX} The table's points come from the median and spread of the surveys.",
              f"[{NEAR_ISLAND}]", lambda inputs: inputs.zone1_lookup(), "food.zone1_lookup"),
        *(effect("food", stage, "(-[Food for eggs and chicks])") for stage in (EGGS, CHICKS)),
    ),
    *topic(
        "Food in the wider sea", "Thesis, Tables B.20 and B.21",
        step(_NOW, "GJ", "Sardine and anchovy, by the energy that they hold.", _energy("this year")),
        memory(_LAST, "GJ", "It moves on at December's end.", f"[{_NOW}] if [It is December] else [{_LAST}]",
               _energy(_BEFORE_START[1])),
        memory(_EARLIER, "GJ", "It moves on at December's end.", f"[{_LAST}] if [It is December] else [{_EARLIER}]",
               _energy(_BEFORE_START[2])),
        _zone2_index("Food for first-year birds", "food.immature_lookup", _NOW),
        _zone2_index("Food for adults", "food.adult_lookup", _NOW, _LAST),
        _zone2_index("Food in the last two years", "food.breeding_lookup", _LAST, _EARLIER),
        memory("Food before breeding", INDEX, "The birds settle each December whether to breed in the coming year.",
               "[Food in the last two years] if [It is December] else [Food before breeding]"),
        effect("food", FIRST_YEAR, "(-[Food for first-year birds])"),
        effect("food", ADULTS, "(0 if [sardine.enabled] else -[Food for adults])"),
        step("Effect of food on breeding", SHARE, "More birds breed after two years of plenty.",
             "[food.enabled] * [food.breeding_shift] * [Food before breeding]", joins=BREEDING_SHIFT),
        *map(_surveys, ("sardine", "anchovy")),
    ),
    *topic(
        "Scarce sardine", "Robinson (2012), equation 26; the thesis calls for it in section 9.2",
        step("Effect of sardine on adults", LOG_ODDS,
             "It moves adult survival from its usual level to the measured one. Food then has no other effect on them.",
             "logit(exp(-[Adult mortality at this sardine])) - logit([survival.adult]) if [sardine.enabled] else 0",
             joins=ADULTS.pressure),
        step("Adult mortality at this sardine", INDEX, "A yearly rate, which climbs steeply once sardine are scarce.",
             f"{LEAST_MORTALITY} + [sardine.plenty_mortality] + ([sardine.famine_mortality] - "
             "[sardine.plenty_mortality]) * logistic(([sardine.midpoint] - [Sardine index]) / [sardine.width])"),
        step("Sardine index", SHARE, "November's sardine west of Cape Agulhas, against the most ever surveyed.",
             "([Published sardine survey] if [sardine.published] * [The year has a published survey] "
             "else [sardine.biomass_t]) * [sardine.scale] / [Most sardine ever surveyed]"),
        step("Most sardine ever surveyed", "tonnes", "In November 2003.", f"{PEAK_SARDINE_T}"),
        table("Published sardine survey", "tonnes", "It is 0 in a year with none.", f"[{YEAR}]",
              lambda inputs: [published_surveys().get(year, 0) for year in inputs.years]),
        table("The year has a published survey", YES_OR_NO, "Other years take the tonnes that you give.", f"[{YEAR}]",
              lambda inputs: [year in published_surveys() for year in inputs.years]),
    ),
]


# --- Predators, oil, weather and the optional pressures (thesis, sections 4.9 and 5.6.1 to 5.6.4).

_OURS = "Our equations, in the form that the thesis gives in section 4.9"
_WITH_EGGS = sum_of(map(nests_with_eggs, COHORTS))
_WITH_CHICKS = sum_of(broods(size, cohort, 1) for cohort in COHORTS for size in ("one", "two"))


def _oil(section: str, spill: str, force: str, force_on_adults: str = "") -> list[Quantity]:
    """Eggs and chicks are lost with their parents."""
    escape, forces = f"that escape {spill}", {ADULTS: force_on_adults or force, FIRST_YEAR: force}
    return [
        *(step(f"Share of {stage.birds} {escape}", SHARE, meaning,
               f"1 - min([{section}.enabled] * [{section}.{key}] * {forces[stage]}, 1)", joins=stage.spared)
          for stage, key, meaning in ((ADULTS, "adults_oiled", "One-year-olds are oiled like adults."),
                                      (FIRST_YEAR, "immatures_oiled", "Those that are oiled die."))),
        *(step(f"Share of {stage.birds} {escape}", SHARE, "A nest is lost when its parents are oiled.",
               f"1 - (1 - [Share of adults {escape}]) * [Share of adults tending {stage.birds}]", joins=stage.spared)
          for stage in (EGGS, CHICKS)),
    ]


def _share_tending(young: str, nests: str, meaning: str) -> Quantity:
    """The share of adults that tend these nests. Rounding leaves a trace of a lost colony, which counts as none."""
    return step(f"Share of adults tending {young}", SHARE, meaning,
                f"min(({nests}) * [Birds in a pair] / [Total adults], 1) if [Total adults] > 1e-9 else 0")


PRESSURES_EQUATIONS = [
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
        step("Share of oiling that control prevents", SHARE, "By oiling control.",
             "[management.oiling_control] * [Level of oiling] * [Oiling prevented]"),
        _oil("chronic_oil", "a small spill", "[Small spills] * (1 - [Share of oiling that control prevents])",
             "[Small spills] * max(1 - [Share of oiling that control prevents] * [Harm of oiling by the studies], 0)"),
        step("Harm of oiling by the studies", TIMES,
             "The chicks that oiling costs an adult by the field studies, against those in the model. Only oiling "
             "control reads it, so doing nothing stays as it was.",
             "max([breeding.proportion] - [rehabilitation.released_share] * [Cleaned birds that breed]"
             " * [Fledging of cleaned birds], 0) / [Breeding that oiling costs]"
             " if [evidence.cleaned_birds_studied] * [Oiling is on a range] * [Breeding that oiling costs] > 0 else 1"),
        step("Breeding that oiling costs", SHARE, "At the model's own rates for cleaned birds.",
             "[breeding.proportion] - [rehabilitation.released_share] * [rehabilitation.breeding_proportion]"
             " * [rehabilitation.chick_multiplier]"),
    ),
    *topic(
        "Breeding", "Thesis, Table B.11",
        _share_tending("eggs", _WITH_EGGS, "Oil reaches eggs through these birds."),
        _share_tending("chicks", _WITH_CHICKS,
                       "Oil reaches chicks through these birds: the parents of the newest broods."),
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


# --- Unexplained change: the deaths and net movement that no pressure names.

_ON = "[unexplained.enabled]"
_WITH_SIZE, _WITH_TREND = "[unexplained.first_swing_with_size]", "[unexplained.first_swing_with_trend]"


def _luck_draw(subject: str, drawn: str, when: str) -> Quantity:
    return yearly_draw(f"Luck in {subject}", INDEX, f"In standard deviations. It is drawn {when}.",
                       lambda inputs: inputs.each_january(drawn))


UNEXPLAINED_EQUATIONS = topic(
    "Unexplained change", "Our equations; a fit sets their values from a colony's counts",
    step("Effect of unexplained change", TIMES, "The bounds only keep very long runs finite.",
         f"exp(between([Unexplained change this year], -{LARGEST_CHANGE}, {LARGEST_CHANGE} "
         f"if [Total adults] < {MOST_ADULTS_THAT_GROW} else 0)) if {_ON} else 1", joins=YEAR_END_CHANGE),
    step("Unexplained change this year", SHARE, "No more than the ceiling on growth leaves room for.",
         "[Lasting change and spell] - [Growth over the ceiling]"),
    step("Growth over the ceiling", SHARE, "What the birds could not breed, and what could not arrive.",
         "max([ceiling.named_growth] + [Lasting change and spell] - [Most growth this year], 0)"
         " if [ceiling.enabled] else 0"),
    step("Most growth this year", SHARE, "As a logarithm. Arrivals count for most in a small colony.",
         "log(1 + [ceiling.growth]"
         " + max([ceiling.arrivals], [ceiling.arrivals_counted]) / max([Pairs with nothing done], 1))"),
    memory("Pairs with nothing done", "pairs",
           "The colony's course without actions or the pressures' luck. So the ceiling takes nothing from a gain.",
           "min([Pairs with nothing done] * exp([ceiling.named_growth]) * [Effect of unexplained change], "
           f"{MOST_ADULTS_THAT_GROW}) if [It is December] else [Pairs with nothing done]", "[Total breeding pairs]"),
    step("Lasting change and spell", SHARE, "This future's lasting change, and the spell that it is in.",
         "[unexplained.trend] + [unexplained.trend_sd] * [Luck in the lasting change] + [This year's spell]"),
    step("This year's spell", SHARE, "Part of last year's lasts, and the rest is new.",
         "[unexplained.persistence] * [Last year's spell] + [New part of the spell] "
         f"if [{YEAR}] > [run.start_year] else [Spell at the start]"),
    memory("Last year's spell", SHARE, "It moves on at December's end, less what the ceiling cut off.",
           "[This year's spell] - [Growth over the ceiling] if [It is December] else [Last year's spell]"),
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
    _luck_draw("the starting size", "size_luck", "once"),
    _luck_draw("the lasting change", "trend_luck", "once"),
    _luck_draw("the size of spells", "swing_size_luck", "once"),
    _luck_draw("the spell", "swing_luck", "each January"),
    _luck_draw("the count", "count_luck", "each January"),
)


# --- What the actions are worth by the field evidence.

_CHICK_DEATHS = sum_of(chick_deaths(cohort, month) for cohort in COHORTS for month in CHICK_MONTHS)


def _worth(name: str, drawn: str, meaning: str, *choices: str) -> Quantity:
    """It is drawn from the parameters whose names begin with `drawn`, on the basis that the `choices` give."""
    values = [key for key in PARAMETERS if key.startswith(f"evidence.{drawn}")]
    return yearly_draw(name, SHARE, f"{meaning} Each future draws it once.",
                       lambda inputs: inputs.each_january(drawn), *values, *choices)


def _is_on_basis(name: str, key: str, basis: str, meaning: str = "Only on the thesis's basis.") -> Quantity:
    return Quantity(name, Role.CHOICE, YES_OR_NO, meaning, YEAR, shaped_by=(key,),
                    values=lambda inputs: [inputs.scenario[key] == basis])


def _spared(toll: str, prevented: str) -> str:
    return f"(1 + [management.predator_control] * [{prevented}] * [{toll}] / (1 - [{toll}]))"


_SEALS = ("Adults taken by seals", "Seal kills prevented")
_CARACAL = ("Adults taken by caracal and leopard", "Kills by caracal and leopard prevented")

ACTIONS_EQUATIONS = [
    *topic(
        "Eggs", "Our equation",
        step(HELPED_HATCHING, SHARE, "With the control of kelp gulls.",
             f"min([{EGGS.survival}] * (1 + [management.predator_control] * [More eggs hatch without gulls]), 1)"),
    ),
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
        step("Adult survival with help", SHARE, "Control gives back part of the toll of seals, or of caracal.",
             f"min([{ADULTS.survival}] * {_spared(*_SEALS)} * {_spared(*_CARACAL)}, 1)"),
    ),
    *topic(
        "First-year birds", "Our equation",
        flow("Release of hand-reared chicks", "birds",
             "Never more are taken in than the year lost. They go to sea with the last fledglings.",
             "min([management.hand_rearing], [Chicks lost this year]) * [Hand-reared chicks released] / MONTH"
             f" if [{MONTH_OF_YEAR}] == 11 else 0", enters=first_year(1), verb="Hand-reared"),
        flow("Deaths of hand-reared chicks beyond the usual", "birds",
             "They are counted at release, and the rest then survive as wild chicks do.",
             "[Release of hand-reared chicks] * (1 - [Survival of hand-reared chicks])",
             leaves=first_year(1), verb="Die"),
    ),
    *topic(
        "What the actions are worth", "Our equations; each value names its evidence",
        step("Effect of closure on growth", TIMES, "Only on MARAM's basis.",
             "exp([management.island_closure] * [Growth under closure])", joins=YEAR_END_CHANGE),
        _is_on_basis("Closure acts through food", CLOSURE_BASIS, "food"),
        _is_on_basis("Control acts through abundance", PREDATOR_BASIS, "thesis"),
        _worth("Rise in fledging under closure", "closure_chick_gain", "Only on the experiment's basis.",
               CLOSURE_BASIS, "evidence.closure_borrowed"),
        _worth("Growth under closure", "closure_growth", "Only on MARAM's basis.", CLOSURE_BASIS),
        _is_on_basis("Oiling is on a range", OILING_BASIS, "range", "Not on the thesis's basis."),
        _worth("Cleaned birds that breed", "cleaned_breeding", "In a year, by the field studies."),
        _worth("Fledging of cleaned birds", "cleaned_fledging", "Against that of other birds."),
        _worth("Level of oiling", "oiling_level", "As a share of the thesis's.", OILING_BASIS),
        _worth("Oiling prevented", "oiling_prevented", "At full effort.", OILING_BASIS),
        _worth("More chicks without cats", "cat_chick_gain", "At full effort.", PREDATOR_BASIS),
        _worth("More eggs hatch without gulls", "gull_egg_gain", "At full effort.", PREDATOR_BASIS),
        *(_worth(name, f"{key}_{part}", meaning, PREDATOR_BASIS)
          for key, names in (("seal", _SEALS), ("caracal", _CARACAL))
          for name, part, meaning in zip(names, ("toll", "prevented"), ("In a year.", "At full effort."), strict=True)),
        _worth("More chicks from an artificial nest", "nest_gain", "Against a natural nest."),
        _worth("Hand-reared chicks released", "hand_reared_released", "Of those taken in."),
        _worth("Survival of hand-reared chicks", "hand_reared_survival", "Against that of wild chicks.",
               "evidence.hand_reared_survive_less"),
    ),
]
