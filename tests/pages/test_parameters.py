import pytest

from penguin_sd import InputError, Scenario, load_scenario, simulate
from penguin_sd.files.scenario_toml import scenario_toml
from penguin_sd.model.declaration import Kind, Schedule
from penguin_sd.model.parameters import PARAMETERS, SECTIONS
from penguin_sd.model.replay import COLUMNS
from penguin_sd.reports.scenario import VIEWS
from penguin_sd.ui.state.session import as_it_is_today
from penguin_sd.ui.widgets.controls import edited_rows, with_numbers
from tests.pages.live import live_parts, live_text, previewed

OFF_THE_STOPS = Scenario(
    "From a file",
    changes={
        "survival.adult": 0.8444444,
        "colony.initial_adults": 123_456.5,
        "density.carrying_capacity": 4321,
        "run.seed": 10**15 - 1,
        "run.runs": 77,
        "colony.counted_pairs": {1986: 900, 1987: 1000},
        "sharks.mean_abundance": {1990: 1 / 3},
    },
)


def search(app, words):
    return app.text_input("search").set_value(words).run()


def run_with_open(app, *keys):
    """AppTest forgets which expanders and popovers are open at each run."""
    for key in keys:
        app.session_state[key] = True
    return app.run()


def test_every_parameter_has_a_control_and_showing_them_changes_no_value(open_with, workspace_of):
    app = run_with_open(open_with(OFF_THE_STOPS, "parameters"), *(f"open:{key}" for key in SECTIONS))
    assert not app.exception
    captions = " ".join(caption.value for caption in app.caption)
    for key, declared in PARAMETERS.items():
        if declared.is_record and key not in OFF_THE_STOPS.changes:
            assert f"value:{key}" not in app.session_state
            continue
        is_table = declared.kind in (Kind.TABLE, Kind.SPILLS) or isinstance(OFF_THE_STOPS[key], Schedule)
        assert f"value:{key}{':0' * is_table}" in app.session_state
        assert declared.source in captions

    app.slider("value:survival.egg").set_value(60.0).run()
    edited = workspace_of(app).current_scenario()
    assert edited.fingerprint == OFF_THE_STOPS.with_values({"survival.egg": 0.6}).fingerprint


def test_a_new_visitor_has_changed_nothing_and_a_change_is_drawn_in_one_band(open_page, workspace_of):
    today, app = as_it_is_today("robben"), search(open_page("parameters"), "adults surviving")
    assert len(live_parts(app)["parameters-chart"]["bands"]) == 1
    assert any(each.value.startswith("No changes") for each in app.markdown)
    app.slider("value:survival.adult").set_value(85.0).run()
    start, changed = live_parts(app)["parameters-chart"]["bands"]
    assert start["values"] == pytest.approx(simulate(today).spread("pairs")["median"], abs=0.01)
    spread = simulate(today.with_values({"survival.adult": 0.85})).spread("pairs")
    assert not start["shades"]
    assert changed["shades"] == [[pytest.approx(spread[edge], abs=0.01) for edge in ("p25", "p75")]]
    app.menu_button("reset_all").click("Reset to: Robben Island").run()
    assert workspace_of(app).current_scenario() == today


def test_a_slider_moves_the_chart_is_marked_beyond_the_evidence_and_resets(open_with, workspace_of):
    app = search(open_with(Scenario(), "parameters"), "ADULTS surviving")
    app.slider("value:survival.adult").set_value(95.0).run()
    expected = simulate(Scenario(changes={"survival.adult": 0.95})).spread()["median"]
    assert live_parts(app)["parameters-chart"]["bands"][-1]["values"] == pytest.approx(expected, abs=0.01)
    assert any("Outside what has been observed (81% to 89%)" in caption.value for caption in app.caption)
    assert any("**95%** (baseline: 88%)" in line.value for line in app.markdown)

    app.run().button("baseline:survival.adult").click().run()
    assert workspace_of(app).current_scenario() == load_scenario("baseline")
    assert app.slider("value:survival.adult").value == 88


@pytest.mark.parametrize(
    ("words", "key", "place"),
    [
        ("adults surviving", "survival.adult", 95.0),
        ("futures to run", "run.runs", 3),
        ("years", "run.years", 7),
    ],
)
def test_a_preview_stores_nothing_and_is_what_the_release_shows(open_page, workspace_of, words, key, place):
    app = search(open_page("parameters"), words)
    before, preview = live_parts(app), previewed(app, f"value:{key}", place)
    assert workspace_of(app).history() == []

    if PARAMETERS[key].slider.logarithmic:
        slider = app.select_slider(f"value:{key}")
        slider.set_value(slider.options[place]).run()
    else:
        app.slider(f"value:{key}").set_value(place).run()
    assert preview == {"parts": live_parts(app), "note": ""}
    assert preview["parts"] != before


def test_a_preview_refuses_what_an_edit_would_and_thins_a_large_ensemble(open_with):
    app = search(open_with(Scenario(changes={"run.runs": 5000}), "parameters"), "two eggs")
    refused = previewed(app, "value:breeding.two_egg_share_min", 99)
    assert not refused["parts"]
    assert "nests with two eggs, lowest" in refused["note"]
    assert (
        previewed(app, "value:breeding.two_egg_share_min", 80)["note"]
        == "Preview with 2,500 of 5,000 futures"
    )


def test_a_slider_widens_for_a_large_colony_and_keeps_its_end(open_with):
    app = search(
        open_with(Scenario(changes={"colony.initial_adults": 1_500_000}), "parameters"), "initial_adults"
    )
    app.slider("value:colony.initial_adults").set_value(1_200_000).run()
    assert app.slider("value:colony.initial_adults").max == 2_000_000


def test_keep_refuses_a_scenario_other_than_the_one_that_it_showed(open_with, workspace_of):
    closed = Scenario(changes={"management.island_closure": 1})
    app = run_with_open(open_with(closed, "parameters"), "file_menu")
    assert any(
        "This keeps" in each.value and "Island closure: **100%**" in each.value for each in app.caption
    )
    workspace_of(app).set_current_scenario(Scenario(), "In another tab")
    app.button("keep_scenario").click()
    assert "has just changed" in run_with_open(app, "file_menu").error[0].value
    assert workspace_of(app).kept_scenarios() == []


def test_a_ready_colonys_value_resets_to_the_fitted_one(open_with, workspace_of):
    app = search(open_with(load_scenario("dyer"), "parameters"), "initial_adults")
    assert "(changed)" not in app.slider("value:colony.initial_adults").label
    app.slider("value:colony.initial_adults").set_value(100).run()
    app.run().button("baseline:colony.initial_adults").click().run()
    assert workspace_of(app).current_scenario() == load_scenario("dyer")


def test_a_pressure_switches_off_without_opening_its_group(open_page, workspace_of):
    app = open_page("parameters").toggle("value:sharks.enabled").set_value(False).run()
    assert workspace_of(app).current_scenario()["sharks.enabled"] is False


def test_a_refused_value_springs_back_and_is_explained_in_labels(open_with, workspace_of):
    app = search(open_with(Scenario(), "parameters"), "two eggs")
    app.slider("value:breeding.two_egg_share_min").set_value(99.0).run()
    assert "nests with two eggs, lowest" in app.error[0].value
    assert "two_egg" not in app.error[0].value
    assert app.slider("value:breeding.two_egg_share_min").value == 81
    assert workspace_of(app).current_scenario() == Scenario()

    app.slider("value:breeding.two_egg_share_min").set_value(85.0).run()
    assert not app.error


def test_too_many_run_years_are_refused(open_with, workspace_of):
    app = run_with_open(search(open_with(Scenario(), "parameters"), "futures to run"), "more:run.runs")
    app.number_input("exact:run.runs").set_value(100_001).run()
    assert "limit is 2,000,000" in app.error[0].value
    assert workspace_of(app).current_scenario() == Scenario()


def test_a_number_can_change_from_a_year(open_with, workspace_of):
    app = search(open_with(Scenario(changes={"survival.egg": 0.6}), "parameters"), "eggs that hatch")
    run_with_open(app, "more:survival.egg")
    app.number_input("from:survival.egg").set_value(1995)
    app.number_input("later:survival.egg").set_value(50.0)
    app.button("apply:survival.egg").click()
    run_with_open(app, "more:survival.egg")
    assert dict(workspace_of(app).current_scenario()["survival.egg"]) == {1988: 0.6, 1995: 0.5}


def test_an_emptied_cell_keeps_its_value():
    rows = [{"year": 1990, "value": 1}, {"year": 1995, "value": 2}, {"year": 2000, "value": 3}]
    edits = {"edited_rows": {0: {"value": None}, 2: {"value": 4}}, "deleted_rows": [1], "added_rows": []}
    assert edited_rows(rows, edits) == [rows[0], {"year": 2000, "value": 4}]


def test_a_typed_cell_is_read_as_its_writer_meant_it():
    typed = ("7,5", "82,25 %", "250,000", "−0.5", 1 / 12)
    assert [with_numbers({"value": each})["value"] for each in typed] == [7.5, 82.25, 250_000, -0.5, 1 / 12]
    for text in ("7,125", "7o"):
        with pytest.raises(InputError, match=text):
            with_numbers({"year": 1990, "size": text})


def test_one_future_says_so_and_marks_its_events(open_with):
    scenario = load_scenario("thesis_history")
    app = open_with(scenario, "parameters").segmented_control("futures").set_value("One future").run()
    app.number_input("future").set_value(3).run()
    assert "one possible future" in live_text(app, "parameters-headline")
    chart = live_parts(app)["parameters-chart"]
    assert chart["bands"][0]["values"] == pytest.approx(simulate(scenario).array()[:, 2], abs=0.001)
    years, texts = zip(*chart["lanes"][0]["events"], strict=True)
    assert years == pytest.approx([1998 + 4 / 12, 2000 + 5 / 12], abs=0.001)
    assert "A large oil spill in June" in texts[1]

    app.selectbox("view").set_value("Every life stage").run()
    strips = live_parts(app)["parameters-chart"]["parts"]
    replay = simulate(scenario).replay(2)
    for strip, name in zip(strips, ("eggs", "chicks", "first_year", "adults", "oiled_birds"), strict=True):
        [line] = strip["bands"]
        assert line["values"] == pytest.approx(replay.columns[name], abs=0.001)
        assert (line["years"], len(strip["marks"])) == (strips[0]["bands"][0]["years"], 2)
    assert {name for names in VIEWS.values() for name in names} == set(COLUMNS)


@pytest.mark.parametrize(("colony", "views"), [("dassen", 1), ("dyer", 0)])
def test_one_future_shows_a_catch_only_where_it_is_the_colonys_own(open_with, colony, views):
    app = open_with(load_scenario(colony), "parameters").segmented_control("futures").set_value("One future")
    assert sum(VIEWS[view] == ("catch_t",) for view in app.run().selectbox("view").options) == views


def test_a_file_loaded_here_arrives_whole(open_page, workspace_of):
    app = run_with_open(open_page("parameters"), "file_menu")
    app.file_uploader("scenario_file:0").set_value(
        ("mine.toml", scenario_toml(OFF_THE_STOPS).encode(), "text/plain")
    )
    run_with_open(app, "file_menu")
    assert workspace_of(app).current_scenario() == OFF_THE_STOPS


def test_a_file_whose_last_scenario_does_not_fit_keeps_none(open_page, workspace_of, monkeypatch):
    both = [Scenario("Fits"), Scenario("Too large", "x" * 2000)]
    monkeypatch.setattr("penguin_sd.files.load.read_scenarios", lambda *_: both)
    monkeypatch.setattr("penguin_sd.store.workspace.MOST_WORKSPACE_BYTES", 1500)
    app = run_with_open(open_page("parameters"), "file_menu")
    app.file_uploader("scenario_file:0").set_value(("both.xlsx", b"", "text/plain"))
    run_with_open(app, "file_menu")
    assert "would pass the limit" in app.error[0].value
    assert workspace_of(app).kept_scenarios() == []


def test_the_colony_is_chosen_here_as_on_decide_and_an_edited_one_stays_on_offer(open_with, workspace_of):
    app = (
        open_with(load_scenario("baseline"), "parameters").segmented_control("start").set_value("dyer").run()
    )
    assert workspace_of(app).current_scenario()["colony.site"] == "dyer"
    search(app, "adults surviving").slider("value:survival.adult").set_value(85).run()
    assert app.segmented_control("start").value == "own"
    app.run().segmented_control("start").set_value("bird").run()
    app.segmented_control("start").set_value("own").run()
    assert workspace_of(app).current_scenario()["survival.adult"] == 0.85
