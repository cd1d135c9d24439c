"""Screen readers, contrast and phones."""

from importlib.resources import files

import pytest
from playwright.sync_api import expect

from penguin_sd.ui.navigation import GROUPS

TITLES = [title for group in GROUPS.values() for title in group.values()]
AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
SERIOUS_FINDINGS = """async rules => {
    const {violations} = await axe.run({resultTypes: ["violations"], ...(rules && {runOnly: rules})});
    const marked = [...document.querySelectorAll("[aria-label*='**'], [aria-label*='\\\\\\\\']")];
    return violations
        .filter(rule => ["serious", "critical"].includes(rule.impact))
        .flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html} ${node.failureSummary}`))
        .concat(marked.map(element => `Markdown in a name: ${element.ariaLabel}`));
}"""


def go_to(page, title):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
    expect(page).to_have_title(f"{title} · Penguin SD")


def findings(page):
    """In the light theme, and then in the dark one, where only colours differ."""
    found = []
    for theme, rules in (("light", None), ("dark", ["color-contrast", "link-in-text-block"])):
        page.emulate_media(color_scheme=theme)
        expect(page.get_by_test_id("stApp")).to_have_css("color-scheme", theme)
        page.wait_for_timeout(200)
        # Colours that are still fading in would be judged as they are.
        page.wait_for_function(
            "document.getAnimations().every(each => each.effect.getTiming().iterations > 1)"
        )
        found += [f"{theme}, {each}" for each in page.evaluate(SERIOUS_FINDINGS, rules)]
    return found


def announced(page):
    """What the status regions hold, as a screen reader gets them."""
    nodes = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    regions = {node["nodeId"] for node in nodes if node.get("role", {}).get("value") == "status"}
    return [node["name"]["value"] for node in nodes if node.get("parentId") in regions and "name" in node]


@pytest.mark.slow
def test_a_new_result_is_announced_and_no_page_has_a_serious_finding(app, new_page, settle):
    page = new_page(f"{app.url}/parameters")
    page.evaluate(AXE)
    page.get_by_text("Survival", exact=True).click()
    page.get_by_role("slider", name="Adults surviving").press("End")
    headline = page.locator(".live-headline")
    expect(headline).to_contain_text("Your changes give")
    assert any(settle(page) or headline.inner_text() in announced(page) for _ in range(10))

    page.get_by_role("button", name="Keep or share").click()
    expect(page.get_by_test_id("stCode")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("This keeps")).to_contain_text("Survival: adults surviving a year: 99%")
    settle(page)
    found = {"A caution and a menu": findings(page)}
    page.keyboard.press("Escape")
    for title in TITLES:
        go_to(page, title)
        settle(page)
        found[title] = findings(page)
    assert {title: each for title, each in found.items() if each} == {}


def test_a_phones_menu_closes(app, new_page):
    page = new_page(f"{app.url}/how_it_works", phone=True)
    page.get_by_test_id("stExpandSidebarButton").click()
    go_to(page, "Workshop")
    expect(page.get_by_test_id("stSidebarNav")).not_to_be_in_viewport()
