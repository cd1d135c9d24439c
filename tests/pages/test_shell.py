import re

import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd import InputError, Scenario, load_scenario
from penguin_sd.analysis.calibration.search import Choice
from penguin_sd.cli.console import typed_number
from penguin_sd.datasets import SHIPPED
from penguin_sd.model.parameters import PARAMETERS
from penguin_sd.store.backup import pack_scenario
from penguin_sd.ui.navigation import GROUPS
from penguin_sd.ui.state import session
from penguin_sd.ui.state.session import results_for
from penguin_sd.ui.widgets.charts import label
from tests.pages.live import live_parts

PAGES = sorted(path.stem for path in (SHIPPED / "pages").glob("*.py"))
TOO_LARGE = Scenario("Too large", changes={"run.runs": 100_001})


def test_the_menu_holds_every_page():
    assert sorted(name for titles in GROUPS.values() for name in titles) == PAGES


def test_a_page_says_while_nothing_is_kept_and_offers_the_download(open_page, monkeypatch):
    monkeypatch.setattr("penguin_sd.store.database._SECONDS_BETWEEN_LOOKS", 0)
    app = open_page("how_it_works")
    with monkeypatch.context() as full_disk:
        full_disk.setattr("penguin_sd.store.database.LEAST_FREE_BYTES", float("inf"))
        app.session_state["workspace_panel"] = True
        (warning,) = app.run().error
        assert "Nothing is being kept" in warning.value and "full" in warning.value
        assert "Download my workspace" in [button.label for button in app.main.get("download_button")]
        assert app.sidebar.warning and not [each for each in app.sidebar.caption if "saved" in each.value]
    assert not app.run().error


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ({"survival.adult": 1.0004}, ["100.04%", "0%", "100%"]),
        ({"management.oiling_control": {1990: -0.5}}, ["-50%", "0%", "100%"]),
        ({"breeding.laying_schedule": [0.5, 0.75, *[0] * 10]}, ["125%", "100%"]),
    ],
)
def test_a_page_refuses_a_share_in_percentages_and_a_file_in_shares(values, shown):
    with pytest.raises(InputError) as on_a_page:
        session.edited(Scenario(), lambda scenario: scenario.with_values(values))
    assert re.findall(r"-?[\d.]*\d%?", str(on_a_page.value).replace("1990", "")) == shown
    with pytest.raises(InputError) as in_a_file:
        Scenario(changes=values)
    assert "%" not in str(in_a_file.value)


def test_a_fits_bounds_are_refused_in_the_unit_that_they_were_typed_in():
    def page():
        from penguin_sd.analysis.calibration import search
        from penguin_sd.ui.text import problems_shown

        with problems_shown():
            search.Choice("survival.adult", bounds=(0.9, 0.8))

    (refusal,) = AppTest.from_function(page, default_timeout=120).run().error
    assert re.findall(r"\d+%?", refusal.value.replace("\\", "")) == ["90%", "80%", "0%", "100%"]
    with pytest.raises(InputError, match=r"0\.9 and 0\.8"):
        Choice.parse("survival.adult=0,9:0,8", typed_number)


@pytest.mark.parametrize("page", ["decide", "parameters", "compare"])
@pytest.mark.parametrize(
    "changes",
    [
        {"colony.initial_adults": 0},
        {"run.years": 1, "run.runs": 1, "management.island_closure": 1},
        {"run.random": False, "run.runs": 10, "management.oiling_control": {1990: 1, 1993: 0.2}},
        {"run.years": 500, "run.runs": 10, "survival.adult": 0.999, "density.enabled": False},
    ],
    ids=["empty", "shortest", "no chance", "boundless"],
)
def test_an_extreme_scenario_is_shown_in_words(open_with, page, changes):
    app = open_with(Scenario("Extreme", changes=changes), page)
    assert not app.exception
    assert not app.error
    words = " ".join(element.value for element in (*app.markdown, *app.caption))
    words += " ".join(part.get("html", "") for part in live_parts(app).values())
    assert not re.search(r"\b(nan|inf)\b", words)
    assert not [key for key in PARAMETERS if key in words]
    if changes.get("run.runs") == 1:
        assert "one possible future" in words


def test_the_apps_limit_is_checked_before_anything_is_stored_or_run():
    for refused in (
        lambda: session.set_current_scenario(TOO_LARGE, ""),
        lambda: results_for(TOO_LARGE),
    ):
        with pytest.raises(InputError, match="2,000,000"):
            refused()


def test_equal_values_share_their_runs_and_keep_their_names():
    first, second = (results_for(Scenario(name)) for name in ("First", "Second"))
    assert first.final_adults is second.final_adults
    assert (first.scenario.name, second.scenario.name) == ("First", "Second")


def test_undo_passes_a_restored_edit_that_repeats_the_one_before(open_with, workspace_of):
    first, second = (Scenario(changes={"run.runs": 8, "run.seed": seed}) for seed in (2, 3))
    app = open_with(first, "parameters")
    for reason in ("Own", "Restored"):
        workspace_of(app).add_edit(second, reason)
    for _ in range(2):
        app.button("undo").click().run()
    assert workspace_of(app).current_scenario() == first


def test_a_link_opens_its_scenario_and_keeps_the_visitors_own(open_with, open_page, workspace_of):
    own, shared = Scenario("Mine", changes={"survival.egg": 0.6}), load_scenario("all_three")
    app = open_page("parameters", open_with(own, "parameters"), {"scenario": pack_scenario(shared)})
    assert workspace_of(app).current_scenario() == shared
    assert [kept.scenario for kept in workspace_of(app).kept_scenarios()] == [own]
    assert "“Mine”" in app.info[0].value
    assert "scenario" not in app.query_params
    newcomer = open_page("parameters", query={"scenario": pack_scenario(shared)})
    assert workspace_of(newcomer).kept_scenarios() == []


@pytest.mark.parametrize("link", [pack_scenario(load_scenario("all_three"))[:-9], pack_scenario(TOO_LARGE)])
def test_a_refused_link_changes_nothing_and_the_page_still_opens(open_page, workspace_of, link):
    app = open_page(query={"scenario": link})
    assert len(app.error) == 1
    assert app.toggle
    assert workspace_of(app).current_scenario() is None


def test_a_damaged_store_gives_a_message_and_no_traceback(open_page, data_dir):
    data_dir.mkdir()
    (data_dir / "penguin-sd.sqlite").write_bytes(b"not a database" * 100)
    app = open_page()
    assert not app.exception
    assert "damaged" in app.error[0].value


def test_a_charts_label_stays_text():
    assert label("<b>%{y}</b>\n$x$") == "&lt;b&gt;%&#123;y}&lt;/b&gt; &#36;x&#36;"
