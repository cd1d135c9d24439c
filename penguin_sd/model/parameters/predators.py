"""Every predator. One entry here gives it its sliders, its equations and its place in the kernel."""

from dataclasses import dataclass
from typing import Any

from penguin_sd.model.declaration import Basis, Parameter, Range, Section, Slider, number, pressure
from penguin_sd.model.parameters.pressures import OUR_VALUES, abundance, multiplier


@dataclass(frozen=True)
class Predator:
    section: Section
    singular: str
    """As in "shark abundance"."""
    equations_source: str = "Our equations, in the form that the thesis gives in section 4.9"

    @property
    def key(self) -> str:
        return self.section.key

    @property
    def plural(self) -> str:
        """As in "sharks were few"."""
        return self.section.label.lower()

    @property
    def abundance(self) -> str:
        """The name of its column in a replay."""
        return f"{self.singular.replace(' ', '_')}_abundance"


# fmt: off
_AT_MOST = "when they are most abundant"
_EFFECT: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, Table D.3"}
_ABUNDANCE: dict[str, Any] = {"basis": Basis.EXPERT, "source": "Thesis, section 5.6.1", "tested": Range(-0.5, 0.5)}
# Robben Island's survival rates hold no added predator, so at an abundance of 0 it would cost nothing.
_PRESENT = 0.25


def added_predator(key: str, singular: str, summary: str, **multipliers: float) -> Predator:
    """A predator that the thesis lacks. It is off by default, and its values are labelled as ours.

    `multipliers` say what it multiplies the survival of `adult`, `immature`, `chick` or `egg` by, at its worst.
    """
    label = key.replace("_", " ").capitalize()
    effects = (multiplier(stage, _AT_MOST, value, **OUR_VALUES) for stage, value in multipliers.items())
    return Predator(pressure(key, label, summary, *effects, *abundance(_PRESENT, **OUR_VALUES)), singular)


def _thesis_multiplier(stage: str, default: float, thesis_name: str) -> Parameter:
    return multiplier(stage, _AT_MOST, default, thesis_name=thesis_name, tested=Range(default / 2, 0.99), **_EFFECT)


THESIS_PREDATORS = (
    Predator(
        pressure(
            "sharks", "Sharks", "Sharks take birds at sea, and so orphan eggs and chicks.",
            _thesis_multiplier("adult", 0.8, "%sharkA"),
            _thesis_multiplier("immature", 0.8, "%sharkI"),
            _thesis_multiplier("chick", 0.9, "%sharkC"),
            _thesis_multiplier("egg", 0.9, "%sharkE"),
            *abundance(thesis_name="r shark", **_ABUNDANCE),
            thesis_switch="sharkOn",
        ),
        "shark", "Thesis, Table B.16",
    ),
    Predator(
        pressure(
            "land_predators", "Land predators",
            "Cats and rats take eggs and chicks at Robben Island. Elsewhere this stands for any predator of nests.",
            _thesis_multiplier("chick", 0.85, "%catC"),
            _thesis_multiplier("egg", 0.85, "%catE"),
            *abundance(thesis_name="r cat", **_ABUNDANCE),
            number("control_shift", "Change in abundance under full control", -0.5, "", valid=Range(-2, 0),
                   slider=Slider(-1, 0, 0.05), basis=Basis.ASSUMED,
                   source="The low abundance of the thesis, section 6.3",
                   help="On the thesis's basis, what predator control is worth rests on this. "
                        "The thesis gives no figure for it."),
            thesis_switch="catOn",
        ),
        "land predator", "Thesis, Table B.15; the lever's equation is ours",
    ),
)

_BEYOND_THE_USUAL = "This adds to their usual toll. Predator control does not need it."
ADDED_PREDATORS = (
    added_predator("seals", "seal",
                   f"Fur seals take birds at sea, and push nests aside ashore. {_BEYOND_THE_USUAL}",
                   adult=0.9, immature=0.8, chick=0.95, egg=0.95),
    added_predator("gulls", "gull", f"Kelp gulls take eggs and small chicks. {_BEYOND_THE_USUAL}", chick=0.9, egg=0.8),
)

PREDATORS = (*THESIS_PREDATORS, *ADDED_PREDATORS)
