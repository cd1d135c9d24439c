"""A user's table of fish surveys and catches, or of November's sardine alone."""

from pathlib import PurePath

from penguin_sd.errors import InputError
from penguin_sd.files.tables.cells import Sheet, shortened, some
from penguin_sd.files.tables.columns import CellKind, ExpectedColumn
from penguin_sd.files.tables.opening import find_sheet
from penguin_sd.files.tables.reading import table_in
from penguin_sd.files.tables.table import Row, Table
from penguin_sd.model.food import FOOD_COLUMNS, MAY_COLUMNS, NOVEMBER_COLUMNS, TONNES, FoodTable, FoodYear
from penguin_sd.sardine import published_surveys
from penguin_sd.words import MONTHS, first_few, listed, whole

FOOD_SHEET = "Food"
MONTHLY_CATCH_COLUMNS = tuple(f"catch_{month[:3].lower()}_t" for month in MONTHS)
FOOD_LABELS = {name: name.removesuffix("_t").replace("_", " ").capitalize() for name in FOOD_COLUMNS}
_SURVEY_COLUMNS = (*NOVEMBER_COLUMNS, *MAY_COLUMNS)
_MOST_ROWS = 2_000
_ROUNDING_T = 6
"""Twelve months, each rounded to a whole tonne, can be this far from their total."""


def _tonnes(name: str, *other_stems: str) -> ExpectedColumn:
    stem = name.removesuffix("_t")
    stems = (stem, stem.replace("november", "nov"), *other_stems)
    aliases = tuple(f"{stem} {unit}" for stem in stems for unit in ("t", "tonnes", "tons", ""))
    return ExpectedColumn(name, CellKind.AMOUNT, aliases, name in _SURVEY_COLUMNS, True, high=TONNES.high)


_YEAR = ExpectedColumn("year", CellKind.YEAR)
_SARDINE = _tonnes("november_sardine_t", "sardine", "sardine biomass", "biomass", "west of agulhas biomass")
_COLUMNS = (
    _YEAR,
    *map(_tonnes, (*_SURVEY_COLUMNS, "catch_t")),
    *(_tonnes(name, f"catch {month}") for name, month in zip(MONTHLY_CATCH_COLUMNS, MONTHS, strict=True)),
)


def _check_rows(sheet: Sheet) -> None:
    sheet.check_rows(_MOST_ROWS)


def read_food(content: bytes, file_name: str, may_is_local: bool = False) -> tuple[FoodTable, list[str]]:
    """The food table in a CSV, TSV or xlsx file, and the notices that the user should see."""
    sheet, notices = find_sheet(content, file_name, _COLUMNS, FOOD_SHEET, watch=_check_rows)
    source = f"Your own table: {shortened(PurePath(file_name).name)}"
    food, more_notices = food_in_sheet(sheet, may_is_local, source)
    if food is None:
        raise InputError(f"{sheet.place} has no rows under its header.")
    return food, notices + more_notices


def read_sardine(content: bytes, file_name: str) -> tuple[dict[int, float], list[str]]:
    """November's sardine by year, and the notices. A food table will do, as will the sardine model's counts."""
    sheet, notices = find_sheet(content, file_name, (_YEAR, _SARDINE), FOOD_SHEET, watch=_check_rows)
    _check_rows(sheet)
    table = table_in(sheet, (_YEAR, _SARDINE), unique=["year"])
    table.check_stray_years()
    table.raise_problems()
    by_year = sorted((row["year"], row[_SARDINE.name]) for row in table.rows)
    if not (surveys := {year: tonnes for year, tonnes in by_year if tonnes is not None}):
        raise InputError(f"{sheet.place} has no tonnes of sardine in any year.")
    if max(surveys.values()) < (fewest := min(published_surveys().values())):
        table.note(
            f"every figure is under {whole(fewest)}, the fewest tonnes in a published survey. "
            "If they are thousands of tonnes, or an index, give them in tonnes."
        )
    return surveys, notices + table.notices


def food_in_sheet(sheet: Sheet, may_is_local: bool, source: str) -> tuple[FoodTable | None, list[str]]:
    """The food table in one sheet of a workbook; None if it has no rows."""
    _check_rows(sheet)
    table = table_in(sheet, _COLUMNS, unique=["year"])
    return _food(table, may_is_local, source) if table.rows or table.problems else None, table.notices


def _food(table: Table, may_is_local: bool, source: str) -> FoodTable:
    _check_catch_columns(table)
    rows = {row["year"]: row for row in table.rows if row["year"] is not None}
    catches = {year: _catch(row) for year, row in rows.items()}
    _check_gaps(table, rows)
    table.raise_problems()
    years = tuple(
        FoodYear(year, **{name: row[name] for name in _SURVEY_COLUMNS}, catch_t=catches[year])
        for year, row in rows.items()
    )
    try:
        return FoodTable(years, may_is_local, source)
    except InputError as error:
        raise InputError(*(f"{table.sheet.place}: {problem}" for problem in error.problems)) from None


def _check_catch_columns(table: Table) -> None:
    absent = [name for name in MONTHLY_CATCH_COLUMNS if name not in table]
    if not table.positions:
        return
    header = table.sheet.where(table.header.row)
    if len(absent) == len(MONTHS) and "catch_t" not in table:
        table.fail(f"{header} has no column catch_t, nor the twelve from catch_jan_t to catch_dec_t.")
    elif 0 < len(absent) < len(MONTHS):
        table.fail(f"{header} has the catch by month, but no column {listed(absent, 'or')}.")


def _is_empty(row: Row, name: str) -> bool:
    """False of a cell with a problem, which has been reported already."""
    return name in row.values and row[name] is None


def _catch(row: Row) -> float | tuple[float, ...] | None:
    months = [row[name] for name in MONTHLY_CATCH_COLUMNS]
    total: float | None = row["catch_t"]
    if all(month is None for month in months):
        return total
    for name in MONTHLY_CATCH_COLUMNS:
        if _is_empty(row, name):
            row.table.refuse(row, name, "has no value, but other months have. Write 0 if nothing was caught.")
    if None not in months and total is not None and abs(sum(months) - total) > _ROUNDING_T:
        row.table.fail(
            f"{row.where('catch_t')} is {total:,.15g}, but the months add up to {sum(months):,.15g}. "
            "Mend one of them, or clear the total."
        )
    return tuple(months)


def _gaps(row: Row) -> list[str]:
    catch_columns = [name for name in ("catch_t", *MONTHLY_CATCH_COLUMNS) if name in row.table]
    no_catch = all(_is_empty(row, name) for name in catch_columns)
    return [name for name in _SURVEY_COLUMNS if _is_empty(row, name)] + catch_columns[:1] * no_catch


def _gaps_in_words(row: Row) -> str:
    return listed([FOOD_LABELS[name] if name in _SURVEY_COLUMNS else "catch" for name in _gaps(row)], "or")


def _check_gaps(table: Table, rows: dict[int, Row]) -> None:
    """Series may start and end in different years, but a hole between whole years is a mistake."""
    complete = sorted(year for year, row in rows.items() if not _gaps(row))
    inside = (
        range(complete[0], complete[-1] + 1) if len(complete) > 1 else range(min(rows, default=0), 10_000)
    )
    for year, row in rows.items():
        if year in inside:
            for name in _gaps(row):
                remedy = "Fill it in, or delete the row to leave the year out."
                table.fail(f"{row.where(name)} has no value for {year}, but a run needs it. {remedy}")
    if partial := [
        f"{year} has no {_gaps_in_words(rows[year])}" for year in sorted(rows) if year not in inside
    ]:
        table.note(f"futures are drawn from {complete[0]} to {complete[-1]} only: {first_few(partial, 5)}.")
    if len(complete) > 1 and (absent := [str(year) for year in inside if year not in rows]):
        table.note(f"it has no row for {some(absent, 10)}, so it cannot give those years as they happened.")
