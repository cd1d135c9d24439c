"""The parameters of the pressures: oil, weather, food, predators, the optional ones and unexplained change."""

from typing import Any

from penguin_sd.model.declaration import (
    TIMES,
    Basis,
    Kind,
    Parameter,
    Range,
    Section,
    Slider,
    monthly,
    number,
    pressure,
    section,
    share,
    switch,
    whole_number,
)
from penguin_sd.sardine import PEAK_SARDINE_T, PUBLISHED_CURVE, published_surveys

# --- The forms that several pressures' parameters share.

# fmt: off
OUR_VALUES: dict[str, Any] = {
    "basis": Basis.ASSUMED, "source": "The thesis gives the form, in section 4.9, but no value",
}
_STAGES = {"adult": "Adult survival", "immature": "First-year survival", "chick": "Fledging", "egg": "Hatching"}


def multiplier(stage: str, when: str, default: float, **facts: Any) -> Parameter:
    """What a pressure at its worst multiplies one stage's survival by."""
    return number(f"{stage}_multiplier", f"{_STAGES[stage]} {when}", default, TIMES,
                  valid=Range(0, 1, excludes_low=True), slider=Slider(0.05, 1, 0.005),
                  help="Survival is multiplied by this. 1 is no effect; lower is worse.", **facts)


def months_between(events: str, default: float, longest: float, **facts: Any) -> Parameter:
    return number("months_between", f"Average time between {events}", default, "months",
                  valid=Range(0.1, 1_000_000), slider=Slider(1, longest, 1), **facts)


def abundance(usual: float = 0, **facts: Any) -> tuple[Parameter, Parameter]:
    """A predator's numbers, on the thesis's scale."""
    return (
        number("mean_abundance", "Usual abundance", usual, "", valid=Range(-1, 1), slider=Slider(-1, 1, 0.05),
               help="−1 is the fewest, 0 is average and 1 is the most.", **facts),
        number("abundance_sd", "Yearly variation in abundance", 0.3, "", valid=Range(0, 2), slider=Slider(0, 1, 0.01),
               help="One standard deviation.", **{**facts, "tested": None}),
    )


# --- The thesis's oil, weather and food (Tables D.4 to D.6 and D.9 to D.11), with the ranges it tested (Table E.1).

_LARGE_SPILLS: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, Table D.4"}
_SMALL_SPILLS: dict[str, Any] = {"basis": Basis.MEASURED, "source": "Thesis, Table D.4, from SANCCOB's records"}
_WEATHER: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, Table D.5"}
_SEASONS: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, Table B.13"}
_FOOD: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, Table D.6"}
_ENERGY: dict[str, Any] = {"valid": Range(0.1, 100), "slider": Slider(1, 15, 0.01), **_FOOD, "basis": Basis.MEASURED}
_SCALE: dict[str, Any] = {"valid": Range(0, 100), "slider": Slider(0, 3, 0.05), "basis": Basis.ASSUMED}
_IN_FAMINE = "with no fish"

_ZONE1_POINTS = ("No fish", "Median", "Median + 1 sd", "Median + 2 sd", "Median + 3 sd")
_ZONE2_POINTS = ("No fish", "Median − 2 sd", "Median", "Median + 2 sd", "Median + 3 sd")


def _lookup(key: str, label: str, points: tuple[str, ...], default: tuple[float, ...], **facts: Any) -> Parameter:
    return Parameter(key, label, default, Kind.TABLE, valid=Range(-1, 1), slider=Slider(-1, 1, 0.01), entries=points,
                     basis=Basis.EXPERT, help="Turns fish into an index: −1 is famine, 1 is plenty.", **facts)


SECTIONS = (
    pressure(
        "catastrophic_oil", "Large oil spills", "A wreck oils many birds in one month.",
        months_between("large spills", 600, 1200, thesis_name="months between oiling", tested=Range(300, 900),
                       **_LARGE_SPILLS),
        share("adults_oiled", "Adults oiled", 0.24, slider=Slider(0, 1, 0.002), thesis_name="%oilA",
              tested=Range(0.12, 0.36), **_LARGE_SPILLS),
        share("immatures_oiled", "First-year birds oiled", 0.1, thesis_name="%oilI", tested=Range(0.05, 0.15),
              **_LARGE_SPILLS),
        switch("random", "Spills happen by chance", help="When off, only the dated spills happen."),
        Parameter("spills", "Dated spills", (), Kind.SPILLS, source="Thesis, section 6.3",
                  help="A size of 1 is the Treasure spill of June 2000. It multiplies the shares oiled."),
        thesis_switch="oil on",
    ),
    pressure(
        "chronic_oil", "Chronic oiling", "Small spills oil a few birds several times a year.",
        months_between("small spills", 3, 24, thesis_name="months between chronic oiling", tested=Range(1, 5),
                       help="A month has one spill at most, so 3 months means a spill in 1 month of 4.",
                       **_SMALL_SPILLS),
        share("adults_oiled", "Adults oiled", 0.008, slider=Slider(0, 0.03, 0.0001), thesis_name="%coilA",
              tested=Range(0.004, 0.012), **_SMALL_SPILLS),
        share("immatures_oiled", "First-year birds oiled", 0.0006, slider=Slider(0, 0.005, 0.00001),
              thesis_name="%coilI", tested=Range(0.0003, 0.0009), **_SMALL_SPILLS),
        thesis_switch="coil on",
    ),
    pressure(
        "floods", "Floods", "Rain and high seas flood nests.",
        months_between("floods", 60, 240, thesis_name="months between floods", tested=Range(30, 90), **_WEATHER),
        share("chicks_lost", "Chicks lost", 0.4, thesis_name="%floodC", tested=Range(0.2, 0.6), **_WEATHER),
        share("eggs_lost", "Eggs lost", 0.4, thesis_name="%floodE", tested=Range(0.2, 0.6), **_WEATHER),
        thesis_switch="floodOn",
    ),
    pressure(
        "cold", "Cold spells", "Cold kills eggs and chicks, most of all in winter.",
        months_between("cold spells", 40, 120, thesis_name="months between cold spells", tested=Range(20, 60),
                       **_WEATHER),
        multiplier("chick", "in a winter cold spell", 0.7, thesis_name="%coldC", tested=Range(0.35, 0.99), **_WEATHER),
        multiplier("egg", "in a winter cold spell", 0.7, thesis_name="%coldE", tested=Range(0.35, 0.99), **_WEATHER),
        monthly("monthly_weights", "Force of a cold spell, by month",
                [0.25, 0.25, 0.25, 0.5, 0.5, 1, 1, 1, 0.5, 0.5, 0.25, 0.25], thesis_name="cold", **_SEASONS),
        thesis_switch="climateOn",
    ),
    pressure(
        "heat", "Heat waves", "Heat drives parents off the nest, most of all in summer.",
        months_between("heat waves", 36, 120, thesis_name="months between hot spells", tested=Range(18, 54),
                       **_WEATHER),
        multiplier("chick", "in a summer heat wave", 0.5, thesis_name="%heatC", tested=Range(0.25, 0.75), **_WEATHER),
        multiplier("egg", "in a summer heat wave", 0.5, thesis_name="%heatE", tested=Range(0.25, 0.75), **_WEATHER),
        monthly("monthly_weights", "Force of a heat wave, by month",
                [1, 1, 0.5, 0.5, 0.5, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5, 1], thesis_name="heat", **_SEASONS),
        thesis_switch="climateOn",
    ),
    pressure(
        "food", "Food",
        "Sardine and anchovy near the island (Zone 1) feed the nests; those further out (Zone 2) feed birds at sea.",
        multiplier("adult", _IN_FAMINE, 0.8, thesis_name="%feA", tested=Range(0.4, 0.99), **_FOOD),
        multiplier("immature", _IN_FAMINE, 0.7, thesis_name="%feI", tested=Range(0.35, 0.99), **_FOOD),
        multiplier("chick", _IN_FAMINE, 0.5, thesis_name="%feC", tested=Range(0.25, 0.75), **_FOOD),
        multiplier("egg", _IN_FAMINE, 0.5, thesis_name="%feE", tested=Range(0.25, 0.75), **_FOOD),
        number("sardine_kj", "Energy in sardine", 8.59, "kJ/g", thesis_name="kj value[sc]", **_ENERGY),
        number("anchovy_kj", "Energy in anchovy", 6.74, "kJ/g", thesis_name="kj value[ac]", **_ENERGY),
        share("breeding_shift", "Extra birds breeding after years of plenty", 0.1, slider=Slider(0, 0.5, 0.01),
              thesis_name="Lbp", basis=Basis.EXPERT, source="Thesis, Table D.11",
              help="As many fewer breed after years of famine."),
        number("zone1_scale", "Fish near the island", 1, TIMES, tested=Range(1, 2), source="Thesis, section 6.2",
               help="Multiplies the surveys. 0 is no fish.", **_SCALE),
        number("zone2_scale", "Fish in the wider sea", 1, TIMES, tested=Range(1, 2), source="Thesis, section 6.2",
               help="Multiplies the surveys. 0 is no fish.", **_SCALE),
        number("catch_scale", "Catch near the island", 1, TIMES, tested=Range(0, 1), source="Thesis, section 4.9",
               help="Multiplies the recorded catch, before any closure.", **_SCALE),
        Parameter("sampling", "Where each year's fish come from", "resample", Kind.CHOICE,
                  entries=("resample", "one_sample", "historical"),
                  entry_labels=("Past years, shuffled for each future", "Past years, one shuffle for all futures",
                                "The years as they happened"),
                  source="Thesis, section 7.3"),
        monthly("catch_monthly_shares", "The year's catch, by month", [1 / 12] * 12, basis=Basis.ASSUMED,
                source="The monthly catches are not public",
                help="Scaled to add up to 100%. Not used for a year whose catch is given by month."),
        _lookup("zone1_lookup", "Food index for eggs and chicks", _ZONE1_POINTS, (-1.0, 0.0, 0.33, 0.67, 1.0),
                thesis_name="Zone 1 prey abundance", source="Thesis, Table D.9"),
        *(
            _lookup(f"{key}_lookup", f"Food index for {subject}", _ZONE2_POINTS, (-1.0, -0.25, 0.0, 0.25, 1.0),
                    thesis_name=f"Zone 2 prey abundance[{symbol}]", source="Thesis, Table D.10")
            for key, subject, symbol in (
                ("adult", "adult survival", "as"), ("immature", "first-year survival", "js"),
                ("breeding", "breeding", "bp"),
            )
        ),
        thesis_switch="foodOn",
    ),
)


# --- What the thesis left for later (sections 4.9, 9.2 and 9.4). All are off by default.


def _disease(stage: str, victims: str, summary: str, survival: float) -> Section:
    return pressure(
        f"{stage}_disease", f"Disease in {victims}", summary,
        months_between("outbreaks", 120, 360, **OUR_VALUES),
        whole_number("duration_months", "An outbreak lasts", 3, "months", valid=Range(1, 120), slider=Slider(1, 24, 1),
                     **OUR_VALUES),
        multiplier(stage, "during an outbreak", survival, **OUR_VALUES),
    )


_CURVE: dict[str, Any] = {"basis": Basis.FITTED, "source": "Robinson (2012), Table 9, for Robben Island"}
_MORTALITY: dict[str, Any] = {"valid": Range(0, 5), "slider": Slider(0, 1, 0.001), **_CURVE}
_OF_PEAK = f"As a share of the {PEAK_SARDINE_T:,} tonnes of 2003."
_FIRST_SURVEY, *_, _LAST_SURVEY = _SURVEYS = published_surveys()

OPTIONAL_SECTIONS = (
    pressure(
        "sardine", "Scarce sardine",
        "Adult survival follows November's sardine west of Cape Agulhas, as measured at Robben Island. This takes the "
        "place of the usual adult survival, and of the thesis's effect of food on adults.",
        switch("published", f"Follow the published surveys of {_FIRST_SURVEY} to {_LAST_SURVEY}",
               source="Robinson (2012), Table 7", help="When off, every year takes the tonnes that you give."),
        number("biomass_t", "Sardine in the other years", _SURVEYS[_LAST_SURVEY], "tonnes", valid=Range(0, 1e10),
               slider=Slider(0, 1_400_000, 5000), observed=Range(min(_SURVEYS.values()), PEAK_SARDINE_T),
               basis=Basis.ASSUMED, source=f"The survey of {_LAST_SURVEY}, the last that we have",
               help="For years with no published survey. Give your own surveys by year; each holds until the next."),
        number("scale", "Sardine, against the surveys", 1, TIMES, source="What if there were more, or fewer",
               help="Multiplies every year's tonnes. 0 is no sardine.", **_SCALE),
        number("plenty_mortality", "Extra mortality with plenty of sardine", PUBLISHED_CURVE.plenty, "",
               help="A rate: survival is exp(−0.04 − this).", **_MORTALITY),
        number("famine_mortality", "Extra mortality with no sardine", PUBLISHED_CURVE.famine, "",
               help="A rate: survival falls towards exp(−0.04 − this).", **_MORTALITY),
        share("midpoint", "Sardine at which mortality is halfway up", PUBLISHED_CURVE.midpoint,
              slider=Slider(0, 0.6, 0.001), help=_OF_PEAK, **_CURVE),
        share("width", "How gradually mortality rises", PUBLISHED_CURVE.width, valid=Range(0.001, 1),
              slider=Slider(0.001, 0.3, 0.001), help=f"{_OF_PEAK} Smaller is a sharper step.", **_CURVE),
    ),
    _disease("adult", "adults", "Outbreaks, as of avian malaria, among birds aged one and over.", 0.7),
    _disease("chick", "chicks", "Outbreaks, as of nematodes, among chicks.", 0.5),
    pressure(
        "emigration", "Emigration", "Some young birds settle at other colonies.",
        share("leaving_share", "Birds that leave on turning one", 0.1, basis=Basis.ASSUMED,
              source="The thesis calls for it, in section 9.4, but gives no value"),
    ),
    section(
        "artificial_nests", "Shelter for nests",
        "Nest boxes as shelter from heat and floods alone. The action “Artificial nests” has their measured effect.",
        switch("enabled", "Shelter for nests", False),
        share("sheltered_share", "Broods sheltered", 0.3, basis=Basis.ASSUMED,
              source="The thesis calls for them, in section 9.2, but gives no value",
              help="Floods and heat waves lose this share of their force."),
    ),
)


# --- Unexplained change. It is off by default, and a fit sets its values from a colony's counts.

_FITTED: dict[str, Any] = {"basis": Basis.FITTED, "source": "A fit sets it; the default is our assumption"}
_CHANGE: dict[str, Any] = {"valid": Range(-1, 1), "slider": Slider(-0.3, 0.3, 0.001), **_FITTED}
_SPREAD: dict[str, Any] = {"valid": Range(0, 2), "slider": Slider(0, 0.5, 0.001), **_FITTED}
_ONE_SD = "One standard deviation."


def _link(key: str, label: str, help: str) -> Parameter:
    return number(f"first_swing_with_{key}", f"How the spell under way goes with {label}", 0, "", valid=Range(-1, 1),
                  slider=Slider(-1, 1, 0.01), set_at_start=True, help=f"A correlation. {help}", **_FITTED)


UNEXPLAINED = pressure(
    "unexplained", "Unexplained change",
    "Real colonies rise and fall for years on end, through deaths and movement that no pressure here names.",
    share("trend", "Lasting change each year", 0, **_CHANGE,
          help="Beyond what the named pressures do. Below 0 the colony loses more birds than they explain."),
    share("trend_sd", "Doubt about the lasting change", 0.03, **_SPREAD, set_at_start=True,
          help=f"{_ONE_SD} Each future draws its own, and keeps it."),
    share("size_sd", "Doubt about the colony's size at the start", 0.1, **_SPREAD, set_at_start=True,
          help=f"{_ONE_SD} Counts are not exact."),
    share("swing_sd", "Size of good and bad spells", 0.08, **_SPREAD,
          help=f"{_ONE_SD} A spell adds to the yearly change while it lasts."),
    number("swing_sd_doubt", "Doubt about the size of spells", 0.5, "", valid=Range(0, 2), slider=Slider(0, 1.5, 0.01),
           set_at_start=True, help="The standard deviation of its logarithm: spells are larger in some futures.",
           **_FITTED),
    share("persistence", "Part of a spell that lasts into the next year", 0.6, valid=Range(0, 0.99),
          slider=Slider(0, 0.95, 0.01), **_FITTED),
    share("first_swing", "The spell under way at the start", 0, **_CHANGE, set_at_start=True,
          help="How far the first year's change lies from the lasting one."),
    share("first_swing_sd", "Doubt about the spell under way", 0.08, **_SPREAD, set_at_start=True, help=_ONE_SD),
    _link("size", "the size at the start", "A high last count can mean both a larger colony and a good spell."),
    _link("trend", "the lasting change", "The same counts can mean a better trend with a worse spell."),
    share("count_sd", "Scatter of a year's count", 0, **_SPREAD,
          help=f"{_ONE_SD} It moves the breeding pairs that a count would find, and changes no bird."),
)

CEILING = section(
    "ceiling", "Ceiling on growth",
    "A colony can crash in a year, but cannot breed its way back in one. This limits unexplained change.",
    switch("enabled", "Ceiling on growth", False,
           help="It is set by the colony's size with nothing done, so it takes nothing from an action's gain."),
    share("growth", "Most growth a year by breeding", 0.11, valid=Range(0, 10), slider=Slider(0, 1, 0.01),
          basis=Basis.ASSUMED, source="Ours for the African penguin, by the method of Niel and Lebreton (2005)",
          is_local=True, help="Raise it for a species that breeds younger and lives less long."),
    number("arrivals", "Most pairs that arrive in a year", 50, "pairs", valid=Range(0, 1e9),
           slider=Slider(0, 1000, 10), basis=Basis.ASSUMED, source="We found no measure of it", is_local=True,
           help="They can multiply a small colony. Raise it for a new colony near a very large one."),
    number("arrivals_counted", "Pairs that have lately arrived in a year", 0, "pairs", valid=Range(0, 1e9),
           slider=Slider(0, 1000, 10), basis=Basis.ASSUMED, source="A fit sets it from the counts, by a rule of ours",
           is_local=True, help="We take growth beyond the ceiling for arrivals, and assume that it can recur."),
    share("named_growth", "Yearly change that the named pressures give", 0, **_CHANGE,
          help="With nothing done. Unexplained change may add the rest, up to the ceiling."),
)

COLONY_LOSS = section(
    "colony_loss", "Loss of the colony",
    "A colony with too few birds to make a pair is lost. Only birds from its region can found it again.",
    switch("enabled", "Loss of the colony", False, help="When off, a fraction of a pair can breed and recover."),
)
