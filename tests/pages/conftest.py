"""Pages run through AppTest, each test with a data folder of its own."""

import pytest
from streamlit.testing.v1 import AppTest

from penguin_sd.datasets import SHIPPED
from penguin_sd.ui import __file__ as ui_file
from penguin_sd.ui.navigation import HOME

MAIN = ui_file.replace("__init__.py", "main.py")


@pytest.fixture(autouse=True)
def data_dir(tmp_path, monkeypatch):
    folder = tmp_path / "data"
    monkeypatch.setenv("PENGUIN_SD_DATA_DIR", str(folder))
    return folder


@pytest.fixture
def open_page():
    """`open_page("compare")` is a new visitor there; `open_page("game", app)` moves `app`'s visitor.

    A fault in a page is raised, so that it shows in `app.exception`.
    """

    def opened(page=HOME, app=None, query=None):
        if app is None:
            app = AppTest.from_file(MAIN, default_timeout=120)
        app.query_params.update(query or {})
        return app.switch_page(str(SHIPPED / "pages" / f"{page}.py")).run()

    return opened
