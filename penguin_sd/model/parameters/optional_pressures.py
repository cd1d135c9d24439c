"""What the thesis left for later (sections 4.9, 9.2 and 9.4). All are off by default, and every value is ours."""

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
from penguin_sd.model.parameters.forms import OUR_VALUES, months_between, multiplier

# fmt: off


def _disease(stage: str, victims: str, summary: str, survival: float) -> Section:
    return section(
        f"{stage}_disease", f"Disease in {victims}", summary,
        switch("enabled", f"Disease in {victims}", False),
        months_between("outbreaks", 120, 360, **OUR_VALUES),
        whole_number("duration_months", "An outbreak lasts", 3, "months", valid=Range(1, 120), slider=Slider(1, 24, 1),
                     **OUR_VALUES),
        multiplier(stage, "during an outbreak", survival, **OUR_VALUES),
        is_pressure=True,
    )


SECTIONS = (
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
        "artificial_nests", "Shelter for nests",
        "Nest boxes as shelter from heat and floods alone. The action “Artificial nests” has their measured effect.",
        switch("enabled", "Shelter for nests", False),
        share("sheltered_share", "Broods sheltered", 0.3, basis=Basis.ASSUMED,
              source="The thesis calls for them, in section 9.2, but gives no value",
              help="Floods and heat waves lose this share of their force."),
    ),
)
