"""What the writer and the reader agree on. Rows are found by their keys, so labels and order may change."""

from penguin_sd.files.food_table import MONTHLY_CATCH_COLUMNS
from penguin_sd.model.declaration import Kind, Parameter
from penguin_sd.model.food import FOOD_COLUMNS, FoodTable
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.model.scenario import DESCRIPTION_LENGTHS, NAME_LENGTHS, Scenario
from penguin_sd.words import MONTHS

VALUES, SCHEDULES, SPILLS, MONTHLY, LOOKUPS = (
    "Parameters", "Yearly schedules", "Spills", "Monthly tables", "Lookups",
)  # fmt: skip
LABEL, ENTRY, VALUE, KEY, FROM_YEAR = "Parameter", "Entry", "Value", "Key", "From year"
YEAR, MONTH, SIZE = "Year", "Month", "Size"
GUIDANCE = ("Unit", "Default", "Allowed", "Basis", "Source", "Notes")
"""The columns that are only for people."""

SPILLS_KEY = "catastrophic_oil.spills"
NAME = Parameter("name", "Scenario name", "", Kind.TEXT, valid=NAME_LENGTHS)
DESCRIPTION = Parameter("description", "Description", "", Kind.TEXT, valid=DESCRIPTION_LENGTHS)
MAY_IS_LOCAL = Parameter(
    "food_table.may_is_local",
    "May figures are already local",
    False,
    Kind.SWITCH,
    help="On: the sheet Food gives the fish near the island. Off: its May figures are scaled to the island.",
)
HEADINGS = {heading.key: heading for heading in (NAME, DESCRIPTION, MAY_IS_LOCAL)}
"""What a scenario holds besides its parameters, entered like one."""
DECLARED = HEADINGS | PARAMETERS


def value_of(scenario: Scenario, key: str) -> object:
    if key == MAY_IS_LOCAL.key:
        return scenario.food.may_is_local
    return getattr(scenario, key) if key in HEADINGS else scenario[key]


def sheet_of(declared: Parameter) -> str:
    if declared.kind is Kind.TABLE:
        return MONTHLY if declared.entries == MONTHS else LOOKUPS
    return SPILLS if declared.kind is Kind.SPILLS else VALUES


FOOD_HEADER = ("year", *FOOD_COLUMNS, *MONTHLY_CATCH_COLUMNS)


def food_rows(food: FoodTable) -> list[list[float | None]]:
    rows = []
    for year in food.years:
        *surveys, catch = (getattr(year, column) for column in FOOD_COLUMNS)
        catches = (None, *catch) if isinstance(catch, tuple) else (catch, *[None] * len(MONTHS))
        rows.append([year.year, *surveys, *catches])
    return rows
