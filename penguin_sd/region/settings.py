"""The settings that belong to a region, and to none of its colonies."""

from typing import Any

from penguin_sd.model.declaration import Basis, Range, Slider, number, section, share, switch

# fmt: off
_REACH: dict[str, Any] = {"valid": Range(1, 20_000), "slider": Slider(10, 1000, 10), "basis": Basis.ASSUMED,
                          "set_at_start": True}
_SHARED: dict[str, Any] = {"basis": Basis.FITTED, "set_at_start": True,
                           "source": "A census sets it; the default is our assumption"}

SECTIONS = {
    each.key: each
    for each in (
        section(
            "movement", "Movement", "Each December some of the birds that turn one settle at another colony.",
            share("share", "Young birds that settle elsewhere", 0.14, basis=Basis.ASSUMED, set_at_start=True,
                  observed=Range(0, 0.92), source="Our assumption, from Whittington et al. (2005)",
                  help="Of banded chicks later seen breeding, 14% bred away from home. Other studies found up to "
                       "45% in the Western Cape (Sherley et al. 2014) and 92% at Dyer (Ludynia et al. 2014)."),
            number("reach_km", "How far young birds go", 100, "km", **_REACH,
                   help="A colony this much further away gets about a third as many."),
            switch("already_counted", "The colonies' trends already hold their movement",
                   help="Counts do, so only the birds that an action adds are moved. When off, all are."),
        ),
        section(
            "shared_change", "Shared change", "Colonies have some of their good and bad spells together.",
            share("everywhere", "Unexplained change that all colonies share", 0.2, **_SHARED),
            share("nearby", "Unexplained change that only neighbours share", 0.2, **_SHARED),
            number("reach_km", "How far neighbours share it", 100, "km", **_REACH,
                   help="Colonies this far apart share about a third of it."),
        ),
    )
}
# fmt: on
SETTINGS = {setting.key: setting for each in SECTIONS.values() for setting in each.parameters}
MOVING_SHARE, MOVING_REACH, ALREADY_COUNTED, EVERYWHERE, NEARBY, SHARED_REACH = SETTINGS
