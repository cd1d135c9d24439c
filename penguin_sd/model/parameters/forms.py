"""The forms that several pressures' parameters share."""

from typing import Any

from penguin_sd.model.declaration import TIMES, Basis, Parameter, Range, Slider, number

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
