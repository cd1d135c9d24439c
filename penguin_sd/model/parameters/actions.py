"""The actions, each declared once: what it is, how much of it is "in full", and the evidence for its worth.

Every card, grid, memo row, cost, mission option and flag derives from these declarations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from penguin_sd.model.declaration import (
    SHARE,
    Basis,
    Footing,
    Kind,
    Parameter,
    Range,
    Slider,
    number,
    section,
    share,
    switch,
)
from penguin_sd.model.kernel.state import ClosureBasis, OilingBasis, PredatorBasis


class _Colony(Protocol):
    """A scenario, which is declared later since it needs the parameters."""

    def __getitem__(self, key: str, /) -> Any: ...


@dataclass(frozen=True)
class Method:
    """One way to carry out an action, or to reckon its worth. A colony uses one of an action's methods."""

    practice: str
    """What is done on the ground, in one line."""
    footing: Footing
    evidence: str
    """A sentence or two, with the source."""
    values: tuple[Parameter, ...] = ()
    """The numbers that it reads. They become parameters of the section `evidence`."""
    needs: tuple[str, ...] = ()
    """The switches without which the action has nothing to act on."""
    applies: bool = True
    """False for a method that says that there is nothing to do at a colony. The action is then not ranked."""
    code: IntEnum | None = None
    label: str = ""
    """Where an action has several methods: the kernel's number for this one, and its label in the choice."""
    target: str = ""
    """What it is aimed at, in a word or two, where neither its label nor its action's target says so."""

    @property
    def name(self) -> str:
        """The word that chooses it in a scenario."""
        return "" if self.code is None else self.code.name.lower()

    @property
    def keys(self) -> list[str]:
        return [f"evidence.{value.key}" for value in self.values]


class MissionOption(NamedTuple):
    """How a mission offers an action, in full for a year. The fields are those of `game.missions`' `Option`."""

    key: str
    label: str
    answers: str
    effect: str
    is_steady: bool = False


@dataclass(frozen=True)
class Action:
    """Something that a manager can do. Its parameter says how much of it is done in each year."""

    parameter: Parameter
    short_label: str
    methods: tuple[Method, ...]
    """The first is the default."""
    choice: tuple[str, str] | None = None
    """With several methods: the name and the help of the parameter that chooses among them."""
    target: str = ""
    """What it is aimed at, in a word or two."""
    full: float = 1
    """The amount at which it is ranked and costed."""
    amount: str = ""
    in_full: str = ""
    """That amount in words, to follow the label and to stand alone. Empty where "in full" says it all."""
    effort_points: float | None = None
    """What a year in full costs in the game and the search for plans. An action with such a cost is a lever."""
    published_cost: str = ""
    """A cost that someone has published, with its date. It is quoted beside the user's field, and is no default."""
    unknowns: Mapping[str, str] = field(default_factory=dict)
    """What could be measured, in words, by the name under which each run draws it."""
    caveat: str = ""
    caveat_needs_fit: bool = False
    """What to tell a reader of any plan that takes it; or only of such a plan for a fitted colony."""
    mission_option: MissionOption | None = None

    @cached_property
    def key(self) -> str:
        return f"management.{self.parameter.key}"

    @property
    def label(self) -> str:
        return self.parameter.label

    @property
    def is_counted(self) -> bool:
        """Whether its amount is a number each year, such as of chicks, and not a share of full effort."""
        return self.parameter.unit != SHARE

    def method_at(self, colony: _Colony) -> Method:
        chosen = colony[f"evidence.{self.choice[0]}"] if self.choice else ""
        return next(method for method in self.methods if method.name == chosen)

    @property
    def evidence(self) -> list[Parameter]:
        """Its part of the section `evidence`."""
        values = [value for method in self.methods for value in method.values]
        if not self.choice:
            return values
        names, labels = zip(*((method.name, method.label) for method in self.methods), strict=True)
        key, help = self.choice
        label = f"Basis of {self.label.lower()}"
        choice = Parameter(key, label, names[0], Kind.CHOICE, entries=names, entry_labels=labels, help=help)
        return [choice, *values]


# fmt: off
def _effort(key: str, label: str, **facts: Any) -> Parameter:
    return share(key, label, 0, slider=Slider(0, 1, 0.05), **facts)


def _estimate(key: str, label: str, default: float, reach: float, **facts: Any) -> Parameter:
    return share(key, label, default, valid=Range(-1, 1), slider=Slider(-reach, reach, reach / 200),
                 set_at_start=True, **facts)


def _doubt(key: str, label: str, default: float, reach: float, **facts: Any) -> Parameter:
    return share(f"{key}_sd", f"Doubt about {label}", default, valid=Range(0, 0.5),
                 slider=Slider(0, reach, reach / 100), set_at_start=True,
                 help="One standard deviation. Each future draws its own value.", **facts)


def _between(
    key: str, label: str, low: float, high: float, most: float = 1, step: float = 0.01, **facts: Any
) -> tuple[Parameter, ...]:
    return tuple(
        share(f"{key}_{end}", f"{label}, {word}", default, valid=Range(0, most), slider=Slider(0, most, step),
              set_at_start=True, help="Each future draws a value between the lowest and the highest.", **facts)
        for end, word, default in (("low", "lowest", low), ("high", "highest", high))
    )


_EXPERIMENT: dict[str, Any] = {
    "basis": Basis.MEASURED,
    "source": "Robben and Dassen Islands, 2008–18 (Sydeman et al. 2021; Sherley et al. 2018; OLSPS Marine 2020)",
}
_NESTS: dict[str, Any] = {"basis": Basis.MEASURED, "source": "Pichegru et al. (2024)"}
_NO_MEASURE: dict[str, Any] = {"basis": Basis.ASSUMED, "source": "We found no measure of it"}
_NO_FISHING, _PATROLS = "No sardine or anchovy fishing nearby.", "Patrols and rules against small spills."
_TRAPPING = "Removing cats and rats."
# Small spills happen only by chance.
_SMALL_SPILLS = ("chronic_oil.enabled", "run.random")

_CLOSURE = Action(
    _effort("island_closure", "Island closure", thesis_name="1 − fishing allowed", source="Thesis, Table B.18",
            help="The share of the catch within 15 nautical miles of the island that is moved elsewhere."),
    "Closure",
    target="Fishing nearby",
    choice=("closure_basis", "Scientists dispute what closure is worth. Each basis stands in place of the other two."),
    methods=(
        Method(_NO_FISHING, Footing.JUDGED,
               "In the thesis, less catch leaves more fish for eggs and chicks, by expert opinion.",
               needs=("food.enabled",), code=ClosureBasis.FOOD, label="The thesis's food pathway"),
        Method(_NO_FISHING, Footing.MEASURED,
               "At Robben and Dassen in 2008–18, about 5 more chicks in 100 survived in closed years "
               "(Sydeman et al. 2021). Other analyses of the same data give 1 to 10.",
               (_estimate("closure_chick_gain", "Experiment: rise in the share of chicks that fledge", 0.053, 0.2,
                          observed=Range(0.01, 0.1), **_EXPERIMENT,
                          help="In closed years. Other models of the same data give 1% to 10%."),
                _doubt("closure_chick_gain", "the experiment's rise", 0.018, 0.1, **_EXPERIMENT),
                switch("closure_borrowed", "The experiment was at other colonies", False,
                       help="We then double the doubt about its result. That is our assumption.")),
               code=ClosureBasis.EXPERIMENT, label="The closure experiment"),
        Method(_NO_FISHING, Footing.JUDGED,
               "The fishery scientists of MARAM (2021) weighed every measured response, as a change in growth.",
               (_estimate("closure_growth", "MARAM: rise in yearly growth", 0.005, 0.04, is_local=True,
                          basis=Basis.EXPERT, source="MARAM, SWG-PEL/59; the default is from SWG-PEL/41",
                          help="A fitted colony has the middle of MARAM's range. The default is twice an earlier "
                               "figure for Robben Island, which was for closure in half of the years."),
                share("closure_growth_reach", "Range about MARAM's figure", 0, valid=Range(0, 0.5),
                      slider=Slider(0, 0.02, 0.00025), set_at_start=True, is_local=True, basis=Basis.EXPERT,
                      source="MARAM, SWG-PEL/59", help="Each future draws a value within this of the middle."),
                _doubt("closure_growth", "MARAM's figure", 0, 0.02, is_local=True,
                       basis=Basis.ASSUMED, source="Any doubt beyond MARAM's range")),
               code=ClosureBasis.MARAM, label="MARAM's judgement"),
    ),
    effort_points=4.0,
    published_cost="The fishing industry claimed R25 million a year for one island (2021).",
    unknowns={"closure_chick_gain": "what a closure does for chicks",
              "closure_growth": "what a closure does for growth"},
    caveat="Scientists dispute what island closure is worth. These results rest on one of three rival bases.",
    caveat_needs_fit=True,
    mission_option=MissionOption("closure", "Close the fishing grounds", "fleet",
                                 "Leaves the fish near the island for eggs and chicks."),
)

_OILING_CONTROL = Action(
    _effort("oiling_control", "Oiling control", source="The thesis names it; the equation is ours",
            help="The effort against small, chronic spills. It does not stop a large spill."),
    "Oiling",
    target="Small spills",
    choice=("oiling_basis",
            "The thesis oils 2.4% of adults a year in small spills. Species-wide it was about 0.7% in the 1990s."),
    methods=(
        Method(_PATROLS, Footing.ASSUMED, "We assume that full control prevents all of the thesis's small spills.",
               needs=_SMALL_SPILLS, code=OilingBasis.THESIS, label="The thesis's oiling, all of it preventable"),
        Method(_PATROLS, Footing.ASSUMED,
               "We found no recent rate of oiling, and no measure of what a programme prevents.",
               (*_between("oiling_level", "Oiling as a share of the thesis's", 0.29, 1, basis=Basis.ASSUMED,
                          source="From the species-wide rate of the 1990s (Cheney 1999) to the thesis's"),
                *_between("oiling_prevented", "Oiling prevented at full effort", 0.25, 0.75, **_NO_MEASURE),
                switch("cleaned_birds_studied", "Count what studies found of cleaned birds", False,
                       help="They bred better than the thesis supposed, so preventing oiling gains less."),
                *_between("cleaned_breeding", "Cleaned birds that breed in a year", 0.2, 0.61, basis=Basis.MEASURED,
                          source="From the thesis's opinion to Wolfaardt et al. (2008)"),
                *_between("cleaned_fledging", "Cleaned birds' fledging, against others'", 0.5, 0.7,
                          basis=Basis.MEASURED, source="From the thesis's opinion to Barham et al. (2007)")),
               needs=_SMALL_SPILLS, code=OilingBasis.RANGE, label="A range of oiling, partly preventable"),
    ),
    effort_points=5.0,
    published_cost="Caring for one oiled bird cost about R500 (SANCCOB, 2012).",
    unknowns={"oiling_level": "how many birds are oiled", "oiling_prevented": "how much oiling can be prevented",
              "cleaned_breeding": "how many cleaned birds breed",
              "cleaned_fledging": "how many chicks cleaned birds raise"},
    caveat="What oiling control is worth is our assumption: we found no measure of what a programme prevents.",
    caveat_needs_fit=True,
    mission_option=MissionOption("oil_patrols", "Patrol for oil", "oil",
                                 "Oiled birds seldom breed again, so this pays for years."),
)

_PREDATOR_CONTROL = Action(
    _effort("predator_control", "Predator control", source="The thesis names it; the equation is ours",
            help="The effort to remove predators. What full control gains is our assumption."),
    "Predators",
    choice=("predator_basis", "The predator that would be controlled at this colony, or none."),
    methods=(
        Method(_TRAPPING, Footing.ASSUMED,
               "The thesis names the lever but gives no figure. We use its low abundance of cats.",
               needs=("land_predators.enabled",), target="Cats", code=PredatorBasis.THESIS,
               label="The thesis's low abundance of cats"),
        Method(_TRAPPING, Footing.ASSUMED,
               "Cats killed at least 9% of Dassen's chicks in 1985. We found no measure of removal.",
               _between("cat_chick_gain", "Cats: more chicks at full effort", 0, 0.1, basis=Basis.ASSUMED,
                        source="Capped by the 9% of Dassen's chicks that cats killed in 1985 "
                               "(South African Journal of Antarctic Research 16, 1986)"),
               code=PredatorBasis.CATS, label="Cats"),
        Method("Removing seals that kill penguins.", Footing.ASSUMED,
               "Seals took 2–7% of Dyer's adults a year (Makhado et al. 2013). We found no measure of removal.",
               (*_between("seal_toll", "Seals: adults taken each year", 0.02, 0.07, most=0.5, basis=Basis.MEASURED,
                          source="Dyer Island, 1999–2001 and 2004–07 (Makhado et al. 2013)"),
                *_between("seal_prevented", "Seals: kills prevented at full effort", 0.25, 0.75, **_NO_MEASURE)),
               code=PredatorBasis.SEALS, label="Seals"),
        Method("Culling kelp gulls that take eggs.", Footing.ASSUMED,
               "At Bird Island, culling cut the eggs taken from 4.5 to 1.9 a day (Pichegru 2013). "
               "The gain in hatching is our assumption.",
               _between("gull_egg_gain", "Kelp gulls: more eggs hatch at full effort", 0, 0.06, basis=Basis.ASSUMED,
                        source="Our reading of the cull at Bird Island (Pichegru 2013)"),
               code=PredatorBasis.GULLS, label="Kelp gulls"),
        Method("Keeping caracal and leopard out.", Footing.ASSUMED,
               "At Stony Point one leopard killed 33 birds in 2016; on caracal see Vanstreels et al. (2019). "
               "The yearly toll and the share prevented are our assumptions.",
               (*_between("caracal_toll", "Caracal and leopard: adults taken each year", 0.002, 0.015, most=0.5,
                          step=0.001, basis=Basis.ASSUMED, source="Our reading of the kills at Stony Point"),
                *_between("caracal_prevented", "Caracal and leopard: kills prevented at full effort", 0.25, 0.75,
                          **_NO_MEASURE)),
               code=PredatorBasis.CARACAL, label="Caracal and leopard"),
        Method("No predator is named for this colony.", Footing.NONE,
               "If it has cats, seals, kelp gulls, or caracal and leopard, choose that as its predator.",
               applies=False, target="No predator named", code=PredatorBasis.NONE, label="None"),
    ),
    effort_points=3.0,
    unknowns={"cat_chick_gain": "what removing cats does for chicks", "seal_toll": "how many adults seals take",
              "seal_prevented": "how many seal kills can be prevented",
              "gull_egg_gain": "what culling gulls does for eggs",
              "caracal_toll": "how many adults caracal and leopard take",
              "caracal_prevented": "how many kills by caracal and leopard can be prevented"},
    caveat="What predator control is worth is our assumption: we found no measure of what removal gains. "
           "Its rank among the levers rests on that.",
    mission_option=MissionOption("predator_control", "Trap cats and rats", "cats",
                                 "Saves eggs and chicks, about as many in any year.", is_steady=True),
)

_ARTIFICIAL_NESTS = Action(
    _effort("artificial_nests", "Artificial nests", source="Pichegru et al. (2024)",
            help="The share of pairs that are given an artificial nest."),
    "Nests",
    methods=(
        Method("Nest boxes in place of open nests.", Footing.BORROWED,
               "Artificial nests raised 16.5% more chicks than natural ones (Pichegru et al. 2024).",
               (_estimate("nest_gain", "More chicks from an artificial nest", 0.165, 0.4,
                          observed=Range(0.067, 0.262), **_NESTS),
                _doubt("nest_gain", "the gain from an artificial nest", 0.05, 0.2, **_NESTS))),
    ),
    amount="for every pair",
    in_full="a nest for every pair",
)

_REARED = 100  # Hand-rearing has no natural limit.
MOST_EVER_REARED = round(2819 / 5)
_HAND_REARING = Action(
    number("hand_rearing", "Hand-rearing", 0, "chicks", valid=Range(0, 1_000_000), slider=Slider(0, 1000, 10),
           source="Sherley et al. (2014), PLoS ONE", observed=Range(0, MOST_EVER_REARED),
           beyond="More than we know to have been done: one centre took in 2,819 chicks in 2012–16, about 560 a "
                  "year, from all colonies together.",
           help="The doomed chicks taken in each year. It is never more than the colony loses."),
    "Hand-rearing",
    methods=(
        Method("Raising abandoned chicks and releasing them.", Footing.BORROWED,
               "73–91% of the chicks taken in were released (Sherley et al. 2014).",
               (*_between("hand_reared_released", "Hand-reared chicks released", 0.73, 0.91, basis=Basis.MEASURED,
                          source="Sherley et al. (2014), PLoS ONE"),
                switch("hand_reared_survive_less", "Hand-reared chicks may survive less than wild ones", False,
                       help="When off, they survive as wild ones do (Sherley et al. 2014)."),
                *_between("hand_reared_survival", "Their first-year survival, against wild chicks'", 0.64, 1,
                          basis=Basis.ASSUMED,
                          source="From an unpublished analysis (repository MurrayChr/ap_rehab_surv) to "
                                 "Sherley et al. (2014)"))),
    ),
    full=_REARED,
    published_cost="One chick cost about R1,500 (SANCCOB, 2012).",
    amount=f"{_REARED:g} chicks",
    in_full=f"{_REARED:g} chicks reared a year",
    mission_option=MissionOption("hand_rearing", "Hand-rear weak chicks", "fish",
                                 "Takes in up to {value} that would have died.", is_steady=True),
)

DECLARED = [_CLOSURE, _OILING_CONTROL, _PREDATOR_CONTROL, _ARTIFICIAL_NESTS, _HAND_REARING]

MANAGEMENT = section(
    "management", "Management", "What a manager can do. 0% is no action, 100% is full action.",
    *(action.parameter for action in DECLARED),
)
EVIDENCE = section(
    "evidence", "What the actions are worth",
    "The basis of each action's effect, and how unsure it is. None of this changes the futures of doing nothing.",
    *(value for action in DECLARED for value in action.evidence),
)
