"""A table of fish surveys and catches, by year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cache, cached_property
from statistics import median
from typing import Any

from penguin_sd.datasets import dataset_rows
from penguin_sd.errors import InputError
from penguin_sd.model.declaration import CALENDAR, Range
from penguin_sd.model.validation import is_number, is_text, quoted

NOVEMBER_COLUMNS = ("november_sardine_t", "november_anchovy_t")
MAY_COLUMNS = ("may_sardine_t", "may_anchovy_t")
FOOD_COLUMNS = (*NOVEMBER_COLUMNS, *MAY_COLUMNS, "catch_t")
FOOD_LABEL = "Fish surveys and catches"
TONNES = Range(0, 1e10)
LOCAL_MEDIAN_T = 18_006
"""The median biomass near the island in the thesis's Table 7.15."""

STAND_IN_NOTE = (
    "The fish are stand-in data. The thesis's local surveys and monthly catches are not public, so we use "
    "coast-wide surveys scaled to the island, and each year's catch spread evenly over the months."
)


@dataclass(frozen=True)
class FoodYear:
    """One year's tonnes. None is a missing value; the catch is the year's, or twelve months'."""

    year: int
    november_sardine_t: float | None = None
    november_anchovy_t: float | None = None
    may_sardine_t: float | None = None
    may_anchovy_t: float | None = None
    catch_t: float | tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if not is_number(self.year, CALENDAR, whole=True):
            raise InputError(f"The food table names the year {quoted(self.year)}, but years are {CALENDAR}.")
        object.__setattr__(self, "year", int(self.year))
        for column in FOOD_COLUMNS:
            given = getattr(self, column)
            if column == "catch_t" and isinstance(given, list | tuple) and len(given) == 12:
                object.__setattr__(self, column, tuple(self._tonnes(column, month) for month in given))
            elif given is not None:
                object.__setattr__(self, column, self._tonnes(column, given))

    def _tonnes(self, column: str, given: Any) -> float:
        if not is_number(given, TONNES):
            raise InputError(f"{column} in {self.year} is {quoted(given)}, but must be tonnes {TONNES}.")
        return float(given)

    def missing(self, columns: tuple[str, ...] = FOOD_COLUMNS) -> list[str]:
        return [column for column in columns if getattr(self, column) is None]

    @property
    def may_t(self) -> float:
        return (self.may_sardine_t or 0) + (self.may_anchovy_t or 0)


@dataclass(frozen=True)
class FoodTable:
    """Only whole years are sampled. A year with just its November figures can lead into a historical run."""

    years: tuple[FoodYear, ...]
    may_is_local: bool = False
    """Whether the May figures are already the fish near the island. If not, they are scaled to it."""
    source: str = field(default="Your own table", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "years", tuple(sorted(self.years, key=lambda row: row.year)))
        for earlier, later in zip(self.years, self.years[1:], strict=False):
            if earlier.year == later.year:
                raise InputError(f"The food table has {later.year} twice, but a year can have one row.")
        if not isinstance(self.may_is_local, bool):
            raise InputError(f"may_is_local is {quoted(self.may_is_local)}, but must be true or false.")
        if not is_text(self.source, Range(1, 500)):
            raise InputError(f"The food table's source is {quoted(self.source)}, but must be a short text.")
        if len(self.whole_years) < 2:
            raise InputError(
                f"The food table has {len(self.whole_years)} whole years, but needs at least 2 "
                f"with all of {', '.join(FOOD_COLUMNS)}."
            )
        if not self.may_is_local and median(row.may_t for row in self.whole_years) < 1e-6:
            raise InputError(
                "The food table's May figures have a median of 0, so they cannot be scaled to the island. "
                "If they are already local, say so."
            )

    @cached_property
    def whole_years(self) -> tuple[FoodYear, ...]:
        return tuple(row for row in self.years if not row.missing())

    @cached_property
    def local_share(self) -> float:
        """What the May figures are multiplied by to give the fish near the island."""
        return 1.0 if self.may_is_local else LOCAL_MEDIAN_T / median(row.may_t for row in self.whole_years)

    def __hash__(self) -> int:
        # Every simulation looks its table up, and one year tells most tables apart.
        return hash(self.whole_years[0])

    def history_problems(self, first_year: int, last_year: int) -> list[str]:
        """The values that a run through these years, as they happened, needs and does not find."""
        rows = {row.year: row for row in self.years}
        problems = []
        for year in range(first_year - 2, min(last_year, self.whole_years[-1].year) + 1):
            needed = NOVEMBER_COLUMNS if year < first_year else FOOD_COLUMNS
            if missing := rows[year].missing(needed) if year in rows else needed:
                problems.append(f"{year} lacks {', '.join(missing)}")
        return problems

    def to_dict(self) -> dict[str, Any]:
        years = [
            {
                column: list(value) if isinstance(value, tuple) else value
                for column, value in asdict(row).items()
                if value is not None
            }
            for row in self.years
        ]
        return {"source": self.source, "may_is_local": self.may_is_local, "years": years}

    @classmethod
    def from_dict(cls, stored: Any) -> "FoodTable":
        try:
            if isinstance(stored, Mapping):
                return cls(**{**stored, "years": tuple(FoodYear(**row) for row in stored["years"])})
        except (TypeError, KeyError):
            pass
        raise InputError(
            f"food_table is {quoted(stored)}, but must hold source, may_is_local and years, "
            f"each year with the keys year, {', '.join(FOOD_COLUMNS)}."
        )


@cache
def stand_in_food(island: str = "") -> FoodTable:
    """The public surveys and catches that stand in for the thesis's unprinted series.

    The catch is Robben Island's, or that of another `island` of island_catches.csv.
    """
    years = tuple(
        FoodYear(int(row["year"]), *(float(row[column]) if row[column] else None for column in FOOD_COLUMNS))
        for row in dataset_rows("stand_in_food")
    )
    source = "Stand-in: surveys and catches in Robinson and Butterworth (2010)"
    if island in ("", "Robben"):
        return FoodTable(years, source=source)
    catches = {
        int(row["year"]): float(row["sardine_t"]) + float(row["anchovy_t"])
        for row in dataset_rows("island_catches")
        if row["island"] == island
    }
    years = tuple(replace(row, catch_t=catches.get(row.year)) for row in years)
    return FoodTable(years, source=f"{source}, with {island}'s catch")
