"""Unexplained change. It is off by default, and a fit sets its values from a colony's counts."""

from typing import Any

from penguin_sd.model.declaration import Basis, Parameter, Range, Slider, number, section, share, switch

# fmt: off
_FITTED: dict[str, Any] = {"basis": Basis.FITTED, "source": "A fit sets it; the default is our assumption"}
_CHANGE: dict[str, Any] = {"valid": Range(-1, 1), "slider": Slider(-0.3, 0.3, 0.001), **_FITTED}
_SPREAD: dict[str, Any] = {"valid": Range(0, 2), "slider": Slider(0, 0.5, 0.001), **_FITTED}
_ONE_SD = "One standard deviation."


def _link(key: str, label: str, help: str) -> Parameter:
    return number(f"first_swing_with_{key}", f"How the spell under way goes with {label}", 0, "", valid=Range(-1, 1),
                  slider=Slider(-1, 1, 0.01), set_at_start=True, help=f"A correlation. {help}", **_FITTED)


UNEXPLAINED = section(
    "unexplained", "Unexplained change",
    "Real colonies rise and fall for years on end, through deaths and movement that no pressure here names.",
    switch("enabled", "Unexplained change", False),
    share("trend", "Lasting change each year", 0, **_CHANGE,
          help="Beyond what the named pressures do. Below 0 the colony loses more birds than they explain."),
    share("trend_sd", "Doubt about the lasting change", 0.03, **_SPREAD, set_at_start=True,
          help=f"{_ONE_SD} Each future draws its own, and keeps it."),
    share("size_sd", "Doubt about the colony's size at the start", 0.1, **_SPREAD, set_at_start=True,
          help=f"{_ONE_SD} Counts are not exact."),
    share("swing_sd", "Size of good and bad spells", 0.08, **_SPREAD,
          help=f"{_ONE_SD} A spell adds to the yearly change while it lasts."),
    number("swing_sd_doubt", "Doubt about the size of spells", 0.5, "", valid=Range(0, 2), slider=Slider(0, 1.5, 0.01),
           set_at_start=True, help="The standard deviation of its logarithm: some futures swing more than others.",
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
    is_pressure=True,
)
