"""What the thesis left for later (sections 4.9, 9.2 and 9.4). All are off by default, and every value is ours."""

from typing import Any

from penguin_sd.model.declaration import (
    Basis,
    Range,
    Section,
    Slider,
    section,
    share,
    switch,
    whole_number,
)
from penguin_sd.model.parameters.forms import abundance, months_between, multiplier

# fmt: off
_OURS: dict[str, Any] = {"basis": Basis.ASSUMED, "source": "The thesis gives the form, in section 4.9, but no value"}
_AT_MOST = "when they are most abundant"
# Robben Island's survival rates hold no such predator, so at an abundance of 0 it would cost nothing.
_PRESENT = 0.25


def _disease(stage: str, victims: str, summary: str, survival: float) -> Section:
    return section(
        f"{stage}_disease", f"Disease in {victims}", summary,
        switch("enabled", f"Disease in {victims}", False),
        months_between("outbreaks", 120, 360, **_OURS),
        whole_number("duration_months", "An outbreak lasts", 3, "months", valid=Range(1, 120), slider=Slider(1, 24, 1),
                     **_OURS),
        multiplier(stage, "during an outbreak", survival, **_OURS),
        is_pressure=True,
    )


SECTIONS = (
    section(
        "seals", "Seals", "Fur seals take birds at sea, and push nests aside ashore.",
        switch("enabled", "Seals", False),
        multiplier("adult", _AT_MOST, 0.9, **_OURS),
        multiplier("immature", _AT_MOST, 0.8, **_OURS),
        multiplier("chick", _AT_MOST, 0.95, **_OURS),
        multiplier("egg", _AT_MOST, 0.95, **_OURS),
        *abundance(_PRESENT, **_OURS),
        is_pressure=True,
    ),
    section(
        "gulls", "Gulls", "Kelp gulls take eggs and small chicks. Predator control does not reach them.",
        switch("enabled", "Gulls", False),
        multiplier("chick", _AT_MOST, 0.9, **_OURS),
        multiplier("egg", _AT_MOST, 0.8, **_OURS),
        *abundance(_PRESENT, **_OURS),
        is_pressure=True,
    ),
    _disease("adult", "adults", "Outbreaks, as of avian malaria, among birds aged one and over.", 0.7),
    _disease("chick", "chicks", "Outbreaks, as of nematodes, among chicks.", 0.5),
    section(
        "emigration", "Emigration", "Some young birds settle at other colonies.",
        switch("enabled", "Emigration", False),
        share("leaving_share", "Birds that leave on turning one", 0.1, basis=Basis.ASSUMED,
              source="The thesis calls for it, in section 9.4, but gives no value"),
        is_pressure=True,
    ),
    section(
        "artificial_nests", "Artificial nests", "Nest boxes shelter broods from heat and floods.",
        switch("enabled", "Artificial nests", False),
        share("sheltered_share", "Broods sheltered", 0.3, basis=Basis.ASSUMED,
              source="The thesis calls for them, in section 9.2, but gives no value",
              help="Floods and heat waves lose this share of their force."),
    ),
)
