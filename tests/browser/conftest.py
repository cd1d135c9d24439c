"""The real app on a loopback port, and Chromium to drive it."""

import os
import shutil

import pytest

from benchmarks.serving import Server, chromium_path, settle
from penguin_sd.store import open_store
from penguin_sd.ui.server.guards import COOKIE

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 60_000


def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import Error, expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        try:
            # The headless shell draws the same pages in under half the processor time.
            program = shutil.which("chromium-headless-shell") or chromium_path()
            browser = playwright.chromium.launch(executable_path=program)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("Chromium is not installed. Run: playwright install chromium")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def app(chromium, tmp_path_factory):
    """One server for all tests, with `.url` and `.data_dir`. Each new page is a new visitor."""
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def own_app(chromium, tmp_path):
    """A server that has had no visitor, and that the test may `.kill()` and `.start()` again."""
    with Server(tmp_path / "data") as server:
        yield server


@pytest.fixture
def new_page(chromium):
    """`new_page(url, phone=False, dark=False)` opens a page in a profile of its own; blank with no URL."""
    profiles = []

    def opened(url=None, *, phone=False, dark=False):
        profile = chromium.new_context(
            viewport=PHONE if phone else LAPTOP, color_scheme="dark" if dark else "light", has_touch=phone
        )
        profile.set_default_timeout(PATIENCE_MS)
        profiles.append(profile)
        page = profile.new_page()
        if url:
            page.goto(url)
            settle(page)
        return page

    yield opened
    for profile in profiles:
        profile.close()


@pytest.fixture(name="settle")
def settle_fixture():
    """`settle(page)` waits until the page's script has finished."""
    return settle


@pytest.fixture
def stored(request):
    """`stored(page)` is the workspace of that page's visitor. Name the server if it is not `app`."""

    def workspace(page, server=None):
        (token,) = (each["value"] for each in page.context.cookies() if each["name"] == COOKIE)
        return open_store((server or request.getfixturevalue("app")).data_dir).workspace(token)

    return workspace
