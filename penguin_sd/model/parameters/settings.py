"""What the user decides: the actions, and how the model is run."""

from penguin_sd.model.declaration import (
    CALENDAR,
    CALENDAR_YEAR,
    Range,
    Slider,
    number,
    section,
    share,
    switch,
    whole_number,
)

MOST_YEARS = 500
MOST_RUN_YEARS = 20_000_000
MOST_RUN_YEARS_IN_APP = 2_000_000

_STRENGTH = Slider(0, 1, 0.05)

# fmt: off
MANAGEMENT = section(
    "management", "Management", "What a manager can do. 0% is no action, 100% is full action.",
    share("island_closure", "Island closure", 0, slider=_STRENGTH,
          thesis_name="1 − fishing allowed", source="Thesis, Table B.18",
          help="The share of the catch within 15 nautical miles of the island that is moved elsewhere."),
    share("oiling_control", "Oiling control", 0, slider=_STRENGTH, source="The thesis names it; the equation is ours",
          help="The effort against small, chronic spills. It does not stop a large spill."),
    share("predator_control", "Predator control", 0, slider=_STRENGTH,
          source="The thesis names it; the equation is ours",
          help="The effort to remove predators. What full control gains is our assumption."),
    share("artificial_nests", "Artificial nests", 0, slider=_STRENGTH, source="Pichegru et al. (2024)",
          help="The share of pairs that are given an artificial nest."),
    number("hand_rearing", "Hand-rearing", 0, "chicks", valid=Range(0, 1_000_000), slider=Slider(0, 500, 10),
           source="Sherley et al. (2014), PLoS ONE",
           help="The doomed chicks taken in each year. It is never more than the colony loses."),
)

RUN = section(
    "run", "Simulation", "How long, and how many possible futures.",
    whole_number("years", "Years to run", 20, "years", valid=Range(1, MOST_YEARS), slider=Slider(1, 100, 1),
                 set_at_start=True),
    whole_number("runs", "Futures to run", 1000, "futures", valid=Range(1, MOST_RUN_YEARS),
                 slider=Slider(10, 10_000, 10, logarithmic=True), set_at_start=True,
                 help="Each future has its own luck with weather, oil, predators and fish."),
    # Fifteen digits are the most that Excel keeps.
    whole_number("seed", "Random seed", 1, "", valid=Range(0, 10**15 - 1), slider=Slider(0, 1000, 1),
                 set_at_start=True, thesis_name="NOISE SEED", help="The same seed gives the same luck."),
    whole_number("start_year", "First year", 1988, CALENDAR_YEAR, valid=Range(CALENDAR.low, CALENDAR.high - MOST_YEARS),
                 slider=Slider(1980, 2050, 1), set_at_start=True),
    switch("random", "Chance events", help="When off, every year is average and only dated spills happen."),
)
