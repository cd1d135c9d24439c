import json
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd import load_scenario
from penguin_sd.analysis.calibration.counts import CountKind, Counts
from penguin_sd.analysis.calibration.search import label_of
from penguin_sd.analysis.forecast.backtest import backtest
from penguin_sd.analysis.forecast.colony import forecast, forecast_scenario
from penguin_sd.datasets import dataset_path
from penguin_sd.files.counts_table import load_counts
from penguin_sd.model.evidence import borrowed_note, is_outdated
from penguin_sd.model.scenario import Scenario
from penguin_sd.region.region import region_from_dict
from penguin_sd.reports.counts import methods_table
from penguin_sd.store.notes import Plans
from penguin_sd.ui import __file__ as ui_file
from penguin_sd.ui import checks
from penguin_sd.ui.jobs import BOARD
from penguin_sd.ui.server.guards import TOKEN_KEY
from penguin_sd.ui.text import plain
from tests.analysis.test_sites import RELEASE, saved_by_1_1
from tests.reading import figures

DYER = Counts("*Dyer*", CountKind.PAIRS, tuple((2000 + age, 900.0 - 60 * age) for age in range(6)))
TABLE = "year,Other,*Dyer*\n" + "".join(f"{year},5,{pairs:.0f}\n" for year, pairs in DYER.by_year)
NOTE = json.loads((Path(__file__).parents[1] / "samples/fit_note_v1.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def _no_thesis_checks(monkeypatch):
    monkeypatch.setattr(checks, "show_verdict", lambda: None)


@pytest.fixture
def with_counts(open_page):
    def opened(table=TABLE):
        app = open_page("your_data")
        return app.file_uploader(key="counts_file").set_value(("mine.csv", table.encode(), "text/csv")).run()

    return opened


@pytest.fixture
def refreshed(open_page):
    """A new session of the same visitor, once its jobs have ended."""

    def opened(app, page="your_data"):
        again = AppTest.from_file(ui_file.replace("__init__.py", "main.py"), default_timeout=120)
        again.session_state[TOKEN_KEY] = app.session_state[TOKEN_KEY]
        open_page(page, again)
        BOARD.wait_until_idle(120)
        return again.run()

    return opened


def said(app):
    assert not app.exception
    kinds = (app.markdown, app.caption, app.error, app.info, app.warning)
    return " ".join(each.value for kind in kinds for each in kind)


def offers_a_forecast(app):
    assert not app.exception
    return any(button.key == "read_try" for button in app.button)


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


def test_one_press_gives_a_forecast_that_survives_a_refresh_and_leads_to_decide(
    with_counts, refreshed, workspace_of
):
    app = with_counts().selectbox(key="read_colony").set_value("*Dyer*: breeding pairs").run()
    assert not offers_a_forecast(app)
    app.button(key="read_fit").click().run()
    for page in (app, again := refreshed(app)):
        assert offers_a_forecast(page)
        assert plain(forecast(DYER).headline) in said(page)
        assert plain(borrowed_note(forecast_scenario(DYER))) in said(page)
    assert workspace_of(app).current_scenario() is None
    again.button(key="read_try").click().run()
    assert workspace_of(app).current_scenario() == forecast_scenario(DYER)


def test_other_counts_of_the_same_name_wait_for_their_own_press(with_counts):
    app = with_counts("year,pairs\n2020,50\n")
    labelled(app.text_input, "The colony's name").set_value("Tiny")
    ahead = forecast(Counts("Tiny", CountKind.PAIRS, ((2020, 50),)))
    assert plain(ahead.headline) in said(app.button(key="read_fit").click().run())
    assert plain(ahead.warnings[0]) in app.warning[0].value
    app.file_uploader(key="counts_file").set_value(("mine.csv", b"year,pairs\n2020,0\n", "text/csv")).run()
    assert not offers_a_forecast(app)
    assert "2020" in figures(app.button(key="read_fit").click().run().error[0].value)
    assert not offers_a_forecast(app)


def test_stored_choices_come_back_and_their_rates_carry_on(with_counts, refreshed, workspace_of):
    app = with_counts()
    workspace_of(app).remember("fit", NOTE)
    app = refreshed(app)
    assert ["660", "2004"] in [figures(text.value)[:2] for text in app.markdown]
    assert labelled(app.number_input, "Highest").value == 70
    labelled(app.number_input, "Lowest").set_value(99.0).run()
    assert label_of("survival.adult") in app.error[0].value
    assert workspace_of(app).recall("fit") == NOTE

    app = refreshed(app)
    app.session_state["read_past_open"] = True
    assert list(app.run().table[0].value["Bounds"])[1] == "60% to 70%"
    app.button(key="read_try").click().run()
    assert 0.6 <= workspace_of(app).current_scenario()["survival.adult"] <= 0.7


@pytest.mark.parametrize("edit", [{"years": [1, 2]}, {"choices": [{"key": 5}]}])
def test_an_unreadable_note_only_asks_for_the_press_again(with_counts, workspace_of, edit):
    app = with_counts().selectbox(key="read_colony").set_value("*Dyer*: breeding pairs").run()
    workspace_of(app).remember("fit", NOTE | edit)
    assert not offers_a_forecast(app.run())
    assert app.button(key="read_fit")


def test_checks_tests_the_visitors_counts_or_else_robbens(with_counts, refreshed):
    app = refreshed(with_counts(TABLE.replace(",5,", ",,")), "checks")
    tested = backtest([DYER])
    assert plain(tested.headline) in said(app)
    assert app.table[0].value.to_numpy().tolist() == methods_table(tested).in_words()
    assert not app.info
    app = refreshed(with_counts("year,pairs\n2020,50\n"), "checks")
    assert app.info
    assert plain(
        backtest([load_counts(dataset_path("robben_nest_counts")).choose("Robben Island")]).headline
    ) in said(app)


def test_the_visitor_chooses_the_predator_and_it_survives_a_refresh(with_counts, refreshed, workspace_of):
    app = with_counts().selectbox(key="read_colony").set_value("*Dyer*: breeding pairs").run()
    assert labelled(app.selectbox, "Predator").value == "none"
    labelled(app.selectbox, "Which colony is it").set_value("dyer").run()
    assert labelled(app.selectbox, "Predator").value == "seals"
    labelled(app.selectbox, "Predator").set_value("gulls").run()
    again = refreshed(app.button(key="read_fit").click().run())
    next(button for button in again.button if button.key.endswith("_try")).click().run()
    fitted = workspace_of(again).kept_scenarios()[-1].scenario
    assert (fitted["colony.site"], fitted["evidence.predator_basis"]) == ("dyer", "gulls")


def test_a_fit_of_one_of_the_six_reaches_decide_with_its_ordered_closure(with_counts, workspace_of):
    app = with_counts("year,pairs\n2021,1069\n2023,903\n").button(key="read_fit").click().run()
    app.button(key="read_try").click().run()
    kept, current = workspace_of(app).kept_scenarios()[-1].scenario, workspace_of(app).current_scenario()
    closed = [current.value_in("management.island_closure", year) for year in (2024, 2025, 2034, 2035)]
    assert closed == [0, 1, 1, 0]
    assert current.doing_nothing().fingerprint == kept.fingerprint


@pytest.mark.parametrize("page", ["parameters", "compare"])
def test_one_press_brings_an_earlier_fit_up_to_date(page, open_with, workspace_of):
    app = open_with(saved_by_1_1("dassen").with_values({"run.runs": 48}), page)
    app.button(key="update_fit").click().run()
    assert not app.exception and "update_fit" not in [button.key for button in app.button]
    assert workspace_of(app).current_scenario()["evidence.predator_basis"] == "gulls"


def test_an_update_on_compare_loses_no_kept_fit_even_in_a_full_workspace(
    open_with, workspace_of, monkeypatch
):
    old = saved_by_1_1("dassen").with_values({"run.runs": 48}).renamed("Ours")
    app = open_with(old, "compare", kept=[old])

    def after_a_press():
        assert not app.button(key="update_fit").click().run().exception
        return [kept.scenario for kept in workspace_of(app).kept_scenarios()]

    with monkeypatch.context() as full:
        full.setattr("penguin_sd.ui.state.keeping.MOST_KEPT_SCENARIOS", 1)
        assert (after_a_press(), workspace_of(app).current_scenario()) == ([old], old)
    updated, copy = after_a_press()
    assert (updated.name, is_outdated(updated), copy.renamed("Ours")) == ("Ours", False, old)
    assert "update_fit" not in [button.key for button in app.button]


def test_the_visitors_ceiling_holds_for_the_fit_and_its_backtest(with_counts, refreshed, workspace_of):
    fast = Counts("Fast", CountKind.PAIRS, tuple((2016 + age, 1000.0 + 500 * age) for age in range(6)))
    base = Scenario(changes={"ceiling.growth": 0.8})
    app = with_counts("year,Fast pairs\n" + "".join(f"{year},{pairs:.0f}\n" for year, pairs in fast.by_year))
    assert "11%" in app.button(key="read_fit").click().run().warning[0].value
    labelled(app.number_input, "Most growth").set_value(80.0).run()
    app = refreshed(app)
    assert plain(forecast(fast, base).range_sentence) in said(app) and "80%" in said(app) and not app.warning
    rows = refreshed(app, "checks").table[0].value.to_numpy().tolist()
    assert (
        rows
        == methods_table(backtest([fast], base=base)).in_words()
        != methods_table(backtest([fast])).in_words()
    )


def test_a_dying_colony_shows_its_chance_of_loss_by_year(with_counts):
    app = with_counts(
        (Path(__file__).parents[1] / "tables/inputs/dying_colony.csv").read_text(encoding="utf-8")
    )
    shown = app.button(key="read_fit").click().run().table[0].value["Chance of loss"]
    chances = [int(cell.strip("\\<%")) for cell in shown]
    assert chances == sorted(chances) and chances[0] < 20 < chances[-1]


def test_one_press_brings_an_earlier_region_up_to_date_and_keeps_the_old(open_page, workspace_of):
    app, stored = open_page("your_data"), RELEASE["saved region"]["stored"]
    old = region_from_dict(stored | {"run": stored["run"] | {"runs": 48, "years": 6}}, load_scenario)
    (plans := Plans(workspace_of(app))).set_in_hand(old)
    open_page("colonies", app).button(key="update_plan").click().run()
    assert not app.exception and not any(map(is_outdated, plans.in_hand().colonies))
    assert [each.fingerprint for each in plans.kept().values()] == [old.fingerprint]
