import io
import math
from functools import cache

import openpyxl
import pytest

from penguin_sd import InputError, Scenario, compare, load_scenario
from penguin_sd.files.control_workbook import control_workbook
from penguin_sd.files.counts_table import read_counts
from penguin_sd.files.exports import comparison_workbook
from penguin_sd.files.food_table import read_food
from penguin_sd.files.load import read_scenarios
from penguin_sd.model.declaration import Kind, Spill
from penguin_sd.model.food import FoodTable, FoodYear, stand_in_food
from penguin_sd.model.parameters import PARAMETERS


def changed(declared):
    """Another valid value, with more digits than a spreadsheet keeps."""
    default, factor = declared.default, math.pi / 3.2
    match declared.kind:
        case Kind.NUMBER:
            return default * factor or factor / 7
        case Kind.TABLE:
            return [entry * factor for entry in default]
        case Kind.WHOLE:
            return default + 1
        case Kind.SWITCH:
            return not default
        case Kind.SPILLS:
            return [(1999, 5, factor), (2000, 12, 1)]
    return declared.entries[1] if declared.entries else "007"


EVERYTHING_CHANGED = Scenario(
    "=1+1 \x07/🐧 _x0041_ ",
    "Two\nlines",
    {key: changed(declared) for key, declared in PARAMETERS.items()}
    | {"management.island_closure": {1980: 0, 1995: 0.1 + 0.2, 1998: 0.3}},
    FoodTable(
        (FoodYear(2000, 1 / 3, 2, 3, 4, 5), FoodYear(2001, 1), FoodYear(2002, 1, 2, 3, 4, (1 / 7,) * 12)),
        True,
    ),
)


@cache
def template():
    return control_workbook(Scenario())


@cache
def everything_changed():
    return control_workbook(EVERYTHING_CHANGED)


class Editor:
    """Someone at the template."""

    def __init__(self, content=None):
        self.book = openpyxl.load_workbook(io.BytesIO(content or template()))

    def rows(self, key, tab="Parameters"):
        return [row for row in self.book[tab].iter_rows() if row[8].value == key]

    def set(self, key, value, tab="Parameters", entry=0):
        cell = self.rows(key, tab)[entry][1]
        cell.value = value
        return f"sheet {tab}, row {cell.row}, column B (Value)"

    def fill(self, tab, *rows):
        for number, row in enumerate(rows, 4):
            for column, value in enumerate(row, 1):
                self.book[tab].cell(number, column, value)

    def saved(self):
        content = io.BytesIO()
        self.book.save(content)
        return content.getvalue()

    def problems(self):
        with pytest.raises(InputError) as refusal:
            load(self.saved())
        return refusal.value.problems


@pytest.fixture
def editor():
    return Editor()


def load(content):
    (scenario,) = read_scenarios(content, "mine.xlsx", pytest.fail)
    return scenario


def test_an_untouched_workbook_is_exactly_its_scenario():
    assert set(EVERYTHING_CHANGED.changes) == set(PARAMETERS)
    assert load(template()) == Scenario()
    assert load(everything_changed()) == EVERYTHING_CHANGED


def test_every_parameter_has_its_facts_and_a_validated_cell(editor):
    listed = set()
    for tab in ("Parameters", "Monthly tables", "Lookups"):
        rules = {str(rule.sqref): rule for rule in editor.book[tab].data_validations.dataValidation}
        for label, value, _, _, allowed, _, source, notes, key in editor.book[tab].iter_rows(min_row=4):
            if declared := PARAMETERS.get(key.value):
                listed.add(key.value)
                assert label.value in (declared.label, *declared.entries)
                assert allowed.value and (source.value or "") == declared.source
                assert all(meaning in notes.value for meaning in declared.entry_labels)
                rule = rules[value.coordinate]
                assert rule.showErrorMessage
                if rule.type != "list":
                    assert float(rule.formula1) in declared.valid and float(rule.formula2) in declared.valid
    assert listed == set(PARAMETERS) - {"catastrophic_oil.spills"}


def test_edits_on_every_sheet_are_read_as_people_type_them(editor):
    editor.set("survival.adult", "85,5%")
    editor.set("colony.initial_adults", "12 000")
    editor.set("sharks.enabled", False)
    editor.set("seals.enabled", " On")
    editor.set("food.sampling", "Past years, one shuffle for all futures")
    editor.set("management.oiling_control", 0.5)
    editor.set("food.adult_lookup", -0.5, "Lookups", 1)
    editor.set("cold.monthly_weights", 0, "Monthly tables", 11)
    editor.fill(
        "Yearly schedules",
        ("Island closure [management.island_closure]", 1998, 0),
        (),
        ("island closure", "1995", "100%"),
        ("management.oiling_control", 2000, 1),
    )
    editor.fill("Spills", (2000, "June", 1), (1998, 5, "0,1"))
    editor.book["Food"]["F10"] = 123
    notices = []
    (scenario,) = read_scenarios(editor.saved(), "mine.xlsx", notices.append)
    assert "futures are drawn from 1987 to 2009" in notices[0]
    assert scenario.changes == {
        "survival.adult": 0.855,
        "colony.initial_adults": 12000,
        "sharks.enabled": False,
        "seals.enabled": True,
        "food.sampling": "one_sample",
        "management.island_closure": {1995: 1, 1998: 0},
        "management.oiling_control": {1988: 0.5, 2000: 1},
        "food.adult_lookup": (-1, -0.5, 0, 0.25, 1),
        "cold.monthly_weights": (*Scenario()["cold.monthly_weights"][:11], 0),
        "catastrophic_oil.spills": (Spill(1998, 5, 0.1), Spill(2000, 6, 1)),
    }
    assert (scenario.food.years[5].catch_t, scenario.food.source) == (123, "Your own table: mine.xlsx")
    assert scenario.name == "Baseline (edited)"


def test_all_problems_come_at_once_with_their_places(editor):
    expected = [
        (editor.set("colony.initial_adults", "1,234"), "1,234"),
        (editor.set("survival.adult", 88), "For 88%, type the % sign"),
        (editor.set("survival.chick", None), "is empty"),
        (editor.set("survival.egg", "=0.5+0.1"), "formula with no saved value"),
        (editor.set("sharks.enabled", "maybe"), "on or off"),
        (editor.set("run.years", 2.5), "whole number from 1 to 500"),
        (editor.set("breeding.laying_schedule", 0.01, "Monthly tables", 10), "must be 0 after"),
        (editor.set("food.zone1_lookup", 7, "Lookups", 2), "from -1 to 1"),
        ("sheet Yearly schedules, row 4, column A", "Did you mean management.island_closure"),
        ("sheet Yearly schedules, row 5, column A", "cannot change by year"),
        ("sheet Yearly schedules, row 7, column B", "1995 twice"),
        ("sheet Spills, row 4, column B", "month from 1 to 12"),
        ("sheet Food, row 10, column F", "negative"),
    ]
    twice = ("Oiling control", 1995, 1)
    editor.fill("Yearly schedules", ("management.closure", 1995, 1), ("run.runs", 1995, 1), twice, twice)
    editor.fill("Spills", (2000, 13, 1))
    editor.book["Food"]["F10"] = -1
    problems = editor.problems()
    assert [
        pair for pair in expected if not any(pair[0] in each and pair[1] in each for each in problems)
    ] == []
    assert len(problems) == len(expected)


def test_values_that_are_wrong_only_together_have_a_place_too(editor):
    place = editor.set("run.runs", 2_000_000)
    (problem,) = editor.problems()
    assert place in problem and "limit is 20,000,000" in problem


def test_no_edit_is_dropped_unseen(editor):
    hidden = editor.set("management.island_closure", 0.5)
    editor.fill("Yearly schedules", ("Island closure", 1988, 1))
    editor.book["Spills"].title = "My spills"
    editor.book["Lookups"].delete_rows(editor.rows("food.adult_lookup", "Lookups")[2][0].row)
    local = editor.set("food_table.may_is_local", "on")
    overruled, renamed, deleted, stand_in = editor.problems()
    assert hidden in overruled and "never be used" in overruled
    assert "no sheet Spills" in renamed
    assert "no row for Median" in deleted
    assert local in stand_in and "stand-in" in stand_in


@pytest.fixture(scope="module")
def dassen():
    return control_workbook(load_scenario("dassen"))


def test_a_deleted_row_that_held_a_change_is_told(dassen):
    editor = Editor(dassen)
    editor.book["Parameters"].delete_rows(editor.rows("unexplained.trend")[0][0].row)
    with pytest.warns(UserWarning, match="unexplained.trend, so the default is used"):
        (scenario,) = read_scenarios(editor.saved(), "mine.xlsx")
    assert scenario.changes == load_scenario("dassen").without(["unexplained.trend"]).changes


def test_another_site_does_not_inherit_the_stand_in_catch_as_its_own(dassen):
    editor = Editor(dassen)
    editor.set("colony.site", "dyer")
    dyer = load(editor.saved())
    assert (dyer.food_table, dyer.food) == (None, stand_in_food())


def test_sheets_copied_without_the_hidden_one_still_load(editor):
    del editor.book["Penguin SD"]
    assert load(editor.saved()) == Scenario()


@pytest.mark.parametrize(
    ("cell", "value", "message"), [("B3", 2, "Update Penguin SD"), ("B4", "|[{|", "has been changed")]
)
def test_a_newer_or_damaged_workbook_is_refused(editor, cell, value, message):
    editor.book["Penguin SD"][cell] = value
    assert message in editor.problems()[0]


def test_its_food_and_counts_serve_the_other_readers(editor):
    editor.fill("Counts", ("1988/89", 849, 3466), (1989, 829))
    content = editor.saved()
    assert read_food(content, "mine.xlsx")[0] == stand_in_food()
    assert [len(series.by_year) for series in read_counts(content, "mine.xlsx").series] == [2, 1]


def test_workbooks_saved_by_libreoffice_give_the_same_scenarios(editor, libreoffice, tmp_path):
    editor.set("survival.adult", "=0.5+0.25")
    compared = [
        each.with_values({"run.years": 2}) for each in (EVERYTHING_CHANGED, load_scenario("thesis_closure"))
    ]
    files = {
        "edited.xlsx": editor.saved(),
        "untouched.xlsx": everything_changed(),
        "comparison.xlsx": comparison_workbook(compare(*compared)),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    saved = libreoffice(tmp_path, "xlsx", files)
    edited, untouched, comparison = ((saved / name).read_bytes() for name in files)
    assert (load(edited).changes, load(edited).food_table) == ({"survival.adult": 0.75}, None)
    assert load(untouched) == EVERYTHING_CHANGED
    assert read_scenarios(comparison, "comparison.xlsx") == compared
