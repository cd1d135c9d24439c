"""Oil and weather (sections 5.6.2 to 5.6.4)."""

from penguin_sd.jit import formula, step
from penguin_sd.model.kernel.draws import AT_MOST_ONE, AT_MOST_TWO, UNLIMITED, draw_events, fill
from penguin_sd.model.kernel.optional_pressures import unsheltered
from penguin_sd.model.kernel.processes import Process
from penguin_sd.model.kernel.state import LANES, Colony, Year


@step
def meet_large_spills(colony: Colony, year: Year, time: int) -> None:
    """Table B.11: any number of wrecks in a month is one spill. A dated spill adds its size."""
    oil = year.catastrophic_oil
    if year.run.random and oil.random:
        draw_events(colony, colony.spill_size, Process.LARGE_SPILL, time, oil.months_between, UNLIMITED)
    else:
        fill(colony.spill_size, 0.0)
    dated, adults_oiled, immatures_oiled = oil.spills[time % 12], oil.adults_oiled, oil.immatures_oiled
    for lane in range(LANES):
        size = min(colony.spill_size[lane], 1.0) + dated
        colony.spill_size[lane] = size
        colony.adults_in_spill[lane] = min(size * adults_oiled, 1.0)
        colony.first_year_in_spill[lane] = min(size * immatures_oiled, 1.0)


@step
def meet_chronic_oil(colony: Colony, year: Year, time: int) -> None:
    """Draw this month's small spill, and the shares that it oils despite oiling control (Table B.12)."""
    oil, controlled = year.chronic_oil, year.management.oiling_control
    draw_events(colony, colony.chronic_spills, Process.CHRONIC_SPILL, time, oil.months_between, AT_MOST_ONE)
    adults_oiled, immatures_oiled = oil.adults_oiled, oil.immatures_oiled
    for lane in range(LANES):
        uncontrolled = 1 - controlled * colony.oiling_level[lane] * colony.oiling_prevented[lane]
        colony.adults_in_chronic_oil[lane] = colony.chronic_spills[lane] * (adults_oiled * uncontrolled)
        colony.first_year_in_chronic_oil[lane] = colony.chronic_spills[lane] * (
            immatures_oiled * uncontrolled
        )


@step
def meet_floods(colony: Colony, year: Year, time: int) -> None:
    """Draw this month's floods, and the shares of eggs and chicks that they take (Table B.14)."""
    draw_events(colony, colony.floods, Process.FLOOD, time, year.floods.months_between, UNLIMITED)
    eggs_lost, chicks_lost = year.floods.eggs_lost, year.floods.chicks_lost
    exposed = unsheltered(year)
    for lane in range(LANES):
        colony.eggs_flooded[lane] = min(colony.floods[lane] * eggs_lost, 1.0) * exposed
        colony.chicks_flooded[lane] = min(colony.floods[lane] * chicks_lost, 1.0) * exposed


@step
def meet_weather(colony: Colony, year: Year, time: int) -> None:
    """Table B.13: at most two spells of each kind in a month."""
    if year.cold.enabled:
        draw_events(colony, colony.cold_spells, Process.COLD, time, year.cold.months_between, AT_MOST_TWO)
    if year.heat.enabled:
        draw_events(colony, colony.heat_spells, Process.HEAT, time, year.heat.months_between, AT_MOST_TWO)


@formula
def missed_by_oil(in_spill: float, in_chronic_oil: float, exposed: float) -> float:
    """The share that both kinds of spill miss. Eggs and chicks are exposed through their parents."""
    return (1 - in_spill * exposed) * (1 - in_chronic_oil * exposed)
