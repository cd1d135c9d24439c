import pytest

from penguin_sd.datasets import dataset_path, read_dataset
from penguin_sd.files.food_table import MONTHLY_CATCH_COLUMNS, read_food
from penguin_sd.model.food import FOOD_COLUMNS, FoodYear, stand_in_food

SURVEYS = "year,november_sardine_t,november_anchovy_t,may_sardine_t,may_anchovy_t"
YEARLY = f"{SURVEYS},catch_t\n2000,1,2,3,4,50\n2001,5,6,7,8,60\n2002,9,10,11,12,70\n"
MONTHS = ",".join(map(str, range(1, 13)))
MONTHLY = f"{SURVEYS},{','.join(MONTHLY_CATCH_COLUMNS)}\n2000,1,2,3,4,{MONTHS}\n2001,5,6,7,8,{MONTHS}\n"


def read(text, may_is_local=False):
    return read_food(text.encode(), "food.csv", may_is_local)


def test_the_example_is_the_published_surveys_and_robben_catches():
    catches = read_dataset("island_catches").query("island == 'Robben'").set_index("year")
    published = read_dataset("pelagic_surveys").set_index("year")
    published["catch_t"] = catches.sardine_t + catches.anchovy_t
    # A historical run reads November's surveys for the two years before its first.
    expected = published.loc[catches.index.min() - 2 : catches.index.max(), list(FOOD_COLUMNS)]
    assert read_dataset("stand_in_food").set_index("year").astype(float).equals(expected.astype(float))


def test_the_example_loads_as_the_stand_in():
    food, notices = read_food(dataset_path("stand_in_food").read_bytes(), "food.csv")
    assert food == stand_in_food()
    assert "from 1987 to 2009 only: 1985 has no catch" in notices[0]


def test_headings_may_be_words():
    worded = "Year,Nov sardine (t),November anchovy (tonnes),May sardine,MAY ANCHOVY,Catch (t)"
    food, notices = read(YEARLY.replace(f"{SURVEYS},catch_t", worded))
    assert (food.years[0], notices) == (FoodYear(2000, 1, 2, 3, 4, 50), [])


def test_the_catch_may_be_by_month():
    assert read(MONTHLY)[0].years[0].catch_t == tuple(range(1, 13))


def test_local_may_figures_are_not_scaled():
    assert read(YEARLY, may_is_local=True)[0].local_share == 1
    assert read(YEARLY)[0].local_share == 18_006 / 15


def test_a_year_left_out_is_told():
    assert "has no row for 2001" in read(YEARLY.replace("2001,5,6,7,8,60\n", ""))[1][0]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (
            YEARLY.replace(",7,", ",NA,"),
            "row 3, column D (may_sardine_t) has no value for 2001, but a run needs it",
        ),
        (YEARLY.replace(",7,", ",-7,"), 'row 3, column D (may_sardine_t) is "-7", but cannot be negative'),
        (YEARLY.replace("2001", "2000"), "row 3, column A (year) has 2000 twice"),
        (YEARLY.replace("catch_t", "catch (kg)"), "has no column catch_t"),
        (MONTHLY.replace("catch_mar_t", "other"), "has the catch by month, but no column catch_mar_t"),
        (MONTHLY.replace(",11,", ",,", 1), "row 2, column P (catch_nov_t) has no value, but other months"),
        (MONTHLY.replace("dec_t", "dec_t,catch_t").replace(",12\n", ",12,500\n", 1), "months add up to 78"),
        (YEARLY.partition("2001")[0], "needs at least 2"),
    ],
)
def test_one_mistake_is_one_problem(text, told, problems):
    (problem,) = problems(read, text)
    assert told in problem
