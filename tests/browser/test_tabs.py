"""Tabs on a phone."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

PAGES_WITH_TABS = ("checks", "drivers", "your_data", "fishery_models")


def test_every_tab_is_in_view_and_the_page_opens_with_its_answer(app, new_page, settle):
    # By the menu, since loading the app afresh costs a browser more than drawing a page does.
    page = new_page(f"{app.url}/{PAGES_WITH_TABS[0]}", phone=True)
    for name in PAGES_WITH_TABS:
        if not page.url.endswith(name):
            heading = page.locator("h1").first.text_content()
            page.locator(f"[data-testid=stSidebarNav] a[href$='/{name}']").dispatch_event("click")
            expect(page.locator("h1").first).not_to_have_text(heading)
            settle(page)
        expect(page.locator(".st-key-answer p").first).to_be_visible()
        ends = [tab.bounding_box() for tab in page.get_by_role("tab").all()]
        assert max(end["x"] + end["width"] for end in ends) <= page.viewport_size["width"] - 16, name
