import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd import fishery
from penguin_sd.analysis.rival_models import side_by_side
from penguin_sd.datasets import SHIPPED
from penguin_sd.fishery.islands import starting_pairs
from penguin_sd.reports.fishery import findings_tabs
from penguin_sd.ui import jobs
from penguin_sd.ui.fishery import parts
from penguin_sd.ui.state.session import OPENING_SCENARIO, as_it_is_today
from penguin_sd.ui.text import plain
from tests.reading import figures

ROUNDED_PAIRS = {island: round(pairs) for island, pairs in starting_pairs().items()}


class Visitor:
    def __init__(self, view):
        self.app, self.state = (
            AppTest.from_file(str(SHIPPED / "pages" / "fishery_models.py"), default_timeout=120),
            {"fishery_view": view},
        )

    def look(self, **state):
        """AppTest does not remember open tabs and expanders, so they are set for every run."""
        self.state |= state
        for key, value in self.state.items():
            self.app.session_state[key] = value
        self.app.run()
        assert not self.app.exception
        return " ".join(element.value for element in [*self.app.markdown, *self.app.caption, *self.app.error])


@pytest.fixture(autouse=True)
def data_dir_and_patience(tmp_path, monkeypatch):
    """A page waits for its job, so one run of it shows the answer."""
    monkeypatch.setenv("PENGUIN_SD_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(jobs, "_SECONDS_BEFORE_A_BAR", 120)


@pytest.mark.parametrize(
    ("view", "state", "findings", "charts"),
    [
        ("Side by side", {}, lambda: side_by_side(as_it_is_today(OPENING_SCENARIO)), 1),
        ("Sardine model", {}, fishery.project_sardine_model, 2),
        ("Sardine model", {"fishery_sardine_show": "The fit to the counts"}, fishery.fit_sardine_model, 3),
        ("Catches near the islands", {}, fishery.regress_on_catches, 3),
        ("Two islands", {}, lambda: fishery.project_two_islands(pairs=ROUNDED_PAIRS), 2),
        ("Two islands", {"fishery_islands_show": "The fit to the counts"}, fishery.fit_two_islands, 3),
        ("Moult counts", {}, fishery.estimate_moult_totals, 1),
    ],
)
def test_each_view_has_its_answer_notes_charts_and_export(view, state, findings, charts):
    visitor, found = Visitor(view), findings()
    panels = {f"fishery_{place}_data": True for place in ("sardine", "responses", "islands", "moult")}
    said = visitor.look(**state, **panels)
    for text in (found.summary, *found.notes):
        assert plain(text) in said or text in said
    assert len(visitor.app.get("plotly_chart")) == charts
    # The result's workbook, and the example tables wherever the visitor may bring their own.
    assert len(visitor.app.get("download_button")) == (1 if view == "Side by side" else 2)
    # A title or a warning that the answer is only an example comes first, in bold.
    has_preface = view in ("Side by side", "Two islands", "Moult counts")
    assert visitor.app.markdown[0].value.startswith("**") == has_preface


def test_the_workbook_lists_the_choices_behind_a_projection(monkeypatch):
    tabs = []
    monkeypatch.setattr(parts, "details", lambda found, _, chosen: tabs.extend(findings_tabs(found, chosen)))
    Visitor("Two islands").look(fishery_pairs_Robben=900, fishery_islands_years=7)
    listed = dict(tabs[0].blocks[2].rows)
    assert (listed["Pairs"], listed["Years"]) == ("Robben 900; Dassen 5719", "7")


def test_pasted_counts_that_are_too_few_give_a_message_and_outlast_a_change_of_view():
    visitor = Visitor("Moult counts")
    pasted = {"fishery_moult_way": "Pasted cells", "fishery_moult_pasted": "date\tadults\n2009-11-01\t5\n"}
    visitor.look(fishery_moult_data=True, **pasted)
    visitor.state = {}
    visitor.look(fishery_view="Sardine model")
    visitor.look(fishery_view="Moult counts")
    assert "8" in figures(visitor.app.error[0].value)
    assert not visitor.app.get("plotly_chart")
