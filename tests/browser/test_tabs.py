"""Tabs on a phone."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.mark.parametrize("name", ["checks", "drivers", "your_data", "fishery_models"])
def test_every_tab_is_in_view_and_the_page_opens_with_its_answer(app, new_page, name):
    page = new_page(f"{app.url}/{name}", phone=True)
    expect(page.locator(".st-key-answer p").first).to_be_visible()
    ends = [tab.bounding_box() for tab in page.get_by_role("tab").all()]
    assert max(end["x"] + end["width"] for end in ends) <= page.viewport_size["width"] - 16
