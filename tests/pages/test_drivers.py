"""The Drivers page, and the progress of a long job."""

import threading

import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd import load_scenario
from penguin_sd.analysis.drivers import find_drivers
from penguin_sd.analysis.sensitivity.samples import YOURS
from penguin_sd.model.parameters import full_label, only_pressures
from penguin_sd.ui import drivers
from penguin_sd.ui.jobs import BOARD
from penguin_sd.ui.state import session
from penguin_sd.ui.text import plain
from tests.pages.live import live_text, news
from tests.reading import figures

SMALL = load_scenario("robben_today").with_values(
    {"run.years": 3, "run.runs": 32, "density.enabled": False, **only_pressures("chronic_oil")}
)


@pytest.fixture(autouse=True)
def small_opening(monkeypatch):
    monkeypatch.setattr(session, "as_it_is_today", lambda name: SMALL)


def finished(app, **tab):
    """AppTest forgets the open tab on every run."""
    for _ in range(2):
        for key, label in tab.items():
            app.session_state[key] = label
        app.run()
        assert BOARD.wait_until_idle(120)
    assert not app.exception
    return app


def test_it_opens_with_the_costliest_pressure(open_page):
    app = finished(open_page("drivers"))
    assert app.main.markdown[0].value == plain(find_drivers(SMALL).sentence)


@pytest.mark.parametrize(("site", "first_year"), [("dassen", "2001"), ("stony_point", "2023")])
def test_only_a_west_coast_colony_opens_on_the_crash_whatever_its_name(
    open_with, monkeypatch, site, first_year
):
    few = {"run.runs": 32, **only_pressures("sardine", "chronic_oil")}
    monkeypatch.setattr(drivers, "ready_scenario", lambda name: load_scenario(name).with_values(few))
    app = finished(
        open_with(SMALL.with_values({"colony.site": site, "colony.name": "Dassen Island"}), "drivers")
    )
    said = figures(app.main.markdown[0].value)
    assert said[1] == first_year
    assert all(len(adults.replace(",", "").rstrip("0")) <= 2 for adults in said[::2])
    assert ("sardine" in app.table[0].value["Part"][2]) == (site == "dassen")


def test_the_tornado_has_a_risk_table_for_each_group(open_page):
    app = finished(open_page("drivers"), drivers_tab="One value at a time")
    app.selectbox("levels_group").select("Chronic oiling: time between events")
    finished(app, drivers_tab="One value at a time")
    assert list(app.table[0].value["Values"]) == ["1 month", *(f"{months} months" for months in range(2, 6))]


def test_an_edited_range_is_checked_kept_and_used(open_page, monkeypatch, few_resamples):
    monkeypatch.setattr("penguin_sd.analysis.sensitivity.indices.USUAL_SAMPLES", 64)
    app = finished(open_page("drivers"), drivers_tab="Ranges")
    app.selectbox("range_key").set_value("survival.egg")
    finished(app, drivers_tab="Ranges")

    def save(low, high):
        app.number_input[0].set_value(low)
        app.number_input[1].set_value(high)
        app.button("range_save").click()
        app.session_state["drivers_tab"] = "Ranges"
        app.run()

    save(90.0, 10.0)
    assert figures(app.error[0].value) == ["90%", "10%"]
    save(1.0, 99.0)
    assert YOURS in list(finished(app, drivers_tab="Ranges").table[0].value.iloc[:, -1])

    finished(app, drivers_tab="Which values matter?").button("unknowns_start").click()
    finished(app, drivers_tab="Which values matter?")
    assert full_label("survival.egg") in app.main.markdown[0].value


def test_a_job_shows_its_progress_and_can_be_cancelled_and_started_again():
    def page(release):
        import streamlit as st

        from penguin_sd.ui.jobs import long_job

        def work(progress):
            while not release.wait(0.005):
                progress(0.4, "Counting")
            return "the answer"

        st.text(long_job("count", release, work) or "nothing yet")

    release = threading.Event()
    app = AppTest.from_function(page, args=(release,), default_timeout=60).run()
    assert live_text(app, "count-progress").endswith("%")
    assert "count-end" not in news(app)
    app.button("count_cancel").click().run()
    assert BOARD.wait_until_idle(60)
    assert (app.caption[0].value, app.text[0].value) == ("Cancelled.", "nothing yet")
    release.set()
    app.button("count_start").click().run()
    assert finished(app).text[0].value == "the answer"


def test_one_value_at_a_time_gives_estimates_and_keeps_the_sign_of_a_near_certainty(open_page):
    app = finished(open_page("drivers"), drivers_tab="One value at a time")
    ends = figures(app.main.markdown[0].value)
    assert len(ends) == 4
    assert all(len(end.replace(",", "").rstrip("0")) <= 2 for end in ends)
    assert app.table[0].value["Below 100% of the start"][0] == r"\>99%"
