"""What each action is worth by the field evidence. By default the three levers use the thesis's model instead."""

from enum import IntEnum
from typing import Any

from penguin_sd.model.declaration import Basis, Kind, Parameter, Range, Slider, section, share, switch
from penguin_sd.model.kernel.state import ClosureBasis, OilingBasis, PredatorBasis

# fmt: off
_EXPERIMENT: dict[str, Any] = {
    "basis": Basis.MEASURED,
    "source": "Robben and Dassen Islands, 2008–18 (Sydeman et al. 2021; Sherley et al. 2018; OLSPS Marine 2020)",
}
_MARAM: dict[str, Any] = {"basis": Basis.EXPERT, "source": "MARAM, FISHERIES/2021/JUN/SWG-PEL/41"}
_NESTS: dict[str, Any] = {"basis": Basis.MEASURED, "source": "Pichegru et al. (2024)"}
_NO_MEASURE: dict[str, Any] = {"basis": Basis.ASSUMED, "source": "We found no measure of it"}
_ONE_SD = "One standard deviation. Each future draws its own value."


def _basis(key: str, label: str, choices: type[IntEnum], *labels: str, help: str) -> Parameter:
    entries = tuple(choice.name.lower() for choice in choices)
    return Parameter(f"{key}_basis", label, entries[0], Kind.CHOICE, entries=entries, entry_labels=labels, help=help)


def _estimate(key: str, label: str, default: float, reach: float, **facts: Any) -> Parameter:
    return share(key, label, default, valid=Range(-1, 1), slider=Slider(-reach, reach, reach / 200),
                 set_at_start=True, **facts)


def _doubt(key: str, label: str, default: float, reach: float, **facts: Any) -> Parameter:
    return share(f"{key}_sd", f"Doubt about {label}", default, valid=Range(0, 0.5),
                 slider=Slider(0, reach, reach / 100), set_at_start=True, **{"help": _ONE_SD, **facts})


def _between(key: str, label: str, low: float, high: float, most: float = 1, **facts: Any) -> list[Parameter]:
    return [
        share(f"{key}_{end}", f"{label}, {word}", default, valid=Range(0, most), slider=Slider(0, most, 0.01),
              set_at_start=True, help="Each future draws a value between the lowest and the highest.", **facts)
        for end, word, default in (("low", "lowest", low), ("high", "highest", high))
    ]


EVIDENCE = section(
    "evidence", "What the actions are worth",
    "The basis of each action's effect, and how unsure it is. None of this changes the futures of doing nothing.",
    _basis("closure", "Basis of island closure", ClosureBasis,
           "The thesis's food pathway", "The closure experiment", "MARAM's judgement",
           help="Scientists dispute what closure is worth. Each basis stands in place of the other two."),
    _estimate("closure_chick_gain", "Experiment: rise in the share of chicks that fledge", 0.053, 0.2,
              observed=Range(0.01, 0.1), help="In closed years. Other models of the same data give 1% to 10%.",
              **_EXPERIMENT),
    _doubt("closure_chick_gain", "the experiment's rise", 0.018, 0.1, **_EXPERIMENT),
    switch("closure_borrowed", "The experiment was at other colonies", False,
           help="We then double the doubt about its result. That is our assumption."),
    _estimate("closure_growth", "MARAM: rise in yearly growth", 0.005, 0.04, **_MARAM, is_local=True,
              help="MARAM compares always closed with closed in half of the years. We double its figure, to "
                   "compare closed with open. The default is Robben Island's."),
    _doubt("closure_growth", "MARAM's figure", 0, 0.02, basis=Basis.ASSUMED, source="MARAM gives no range",
           is_local=True),
    _basis("oiling", "Basis of oiling control", OilingBasis,
           "The thesis's oiling, all of it preventable", "A range of oiling, partly preventable",
           help="The thesis oils 2.4% of adults a year in small spills. Species-wide it was about 0.7% in the 1990s."),
    *_between("oiling_level", "Oiling as a share of the thesis's", 0.29, 1, basis=Basis.ASSUMED,
              source="From the species-wide rate of the 1990s (Cheney 1999) to the thesis's"),
    *_between("oiling_prevented", "Oiling prevented at full effort", 0.25, 0.75, **_NO_MEASURE),
    _basis("predator", "Basis of predator control", PredatorBasis,
           "The thesis's low abundance of cats", "Fewer cats: more chicks", "Fewer seals: more adults",
           help="We found no measure of what removing predators gains."),
    *_between("cat_chick_gain", "Cats: more chicks at full effort", 0, 0.1, basis=Basis.ASSUMED,
              source="Capped by the 9% of Dassen's chicks that cats killed in 1985 "
                     "(South African Journal of Antarctic Research 16, 1986)"),
    *_between("seal_toll", "Seals: adults taken each year", 0.02, 0.07, most=0.5, basis=Basis.MEASURED,
              source="Dyer Island, 1999–2001 and 2004–07 (Makhado et al. 2013)"),
    *_between("seal_prevented", "Seals: kills prevented at full effort", 0.25, 0.75, **_NO_MEASURE),
    _estimate("nest_gain", "More chicks from an artificial nest", 0.165, 0.4, observed=Range(0.067, 0.262), **_NESTS),
    _doubt("nest_gain", "the gain from an artificial nest", 0.05, 0.2, **_NESTS),
    *_between("hand_reared_released", "Hand-reared chicks released", 0.73, 0.91, basis=Basis.MEASURED,
              source="Sherley et al. (2014), PLoS ONE"),
)
