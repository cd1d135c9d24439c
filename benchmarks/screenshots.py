"""The pictures in the README and the docs. It takes the steps of docs/tutorial.md, so it fails if one has gone.

Run: python benchmarks/screenshots.py
"""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright
from serving import ROOT, Server, chromium_path, settle

from penguin_sd import __version__

IMAGES = ROOT / "docs" / "images"
COLOURS = 256
COSTS = {"Predator control": "100000", "Artificial nests": "300000", "Hand-rearing": "400000"}


def photograph(page: Page, name: str) -> None:
    page.locator(".js-plotly-plot .js-line, .live-plot .middle, .game-tiles").first.wait_for(state="attached")
    page.mouse.move(700, 10)
    page.evaluate(
        "document.activeElement.blur(); document.querySelector('[data-testid=stMain]').scrollTo(0, 0)"
    )
    settle(page)
    save(page.screenshot(animations="disabled"), name)


def save(png: bytes, name: str) -> None:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    path = IMAGES / f"{name}.png"
    picture.quantize(COLOURS, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size / 1000:.0f} kB")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Server(Path(data_dir)) as app,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium_path())
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(90_000)

        def visit(path: str) -> None:
            page.goto(f"{app.url}/{path}")
            settle(page)

        def click(*texts: str) -> None:
            for text in texts:
                page.get_by_text(text, exact=True).locator("visible=true").first.click()
                settle(page)

        def enter(label: str, text: str) -> None:
            field = page.get_by_label(label, exact=True).and_(
                page.locator(":read-write:not([type=checkbox])")
            )
            field.fill(text)
            field.blur()
            settle(page)

        def switch(action: str) -> None:
            page.locator('[class*="st-key-card_"]').get_by_text(action, exact=True).click()
            settle(page)

        visit("")
        page.get_by_text(f"Version {__version__}").wait_for()
        photograph(page, "decide")

        switch("Artificial nests")
        switch("Hand-rearing")
        click("The fishery scientists' judgement", "The thesis's food pathway", "The closure experiment")
        click("Budget")
        enter("Budget a year", "500000")
        for action, cost in COSTS.items():
            enter(action, cost)
        page.get_by_text("The best set is").wait_for()
        tabs = page.get_by_text("The evidence", exact=True)
        tabs.evaluate("tabs => tabs.scrollIntoView()")
        corner = tabs.bounding_box() or {"x": 0, "y": 0}
        below = {"x": corner["x"] - 30, "y": max(corner["y"] - 15, 0), "width": 1366, "height": 768}
        save(page.screenshot(animations="disabled", clip=below), "budget")
        click("Make this the plan")

        click("Compare", "Add a ready scenario", "Each action alone, on your colony")
        photograph(page, "compare")

        click("One-page memo")
        enter("Author", "The island's manager")
        click("Make the memo")
        with page.expect_download() as download:
            click("Download the memo")
        memo = browser.new_page(viewport={"width": 900, "height": 1100})
        memo.set_content(download.value.path().read_text(encoding="utf-8"))
        memo.add_style_tag(content=".page { padding: 24px }")
        save(memo.locator(".page").first.screenshot(), "memo")
        memo.close()

        visit("your_data")
        click("Pasted cells")
        tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
        page.locator("textarea:visible").fill(re.findall(r"```csv\n(.*?)```", tutorial, re.S)[0])
        click("Read the cells")
        enter("The colony's name", "Dyer Island")
        click("Fit the model to these counts")
        page.get_by_text("Have such forecasts held?").wait_for()
        click("See what would help this colony")
        page.locator(".st-key-decide_heading").get_by_text("Dyer Island").wait_for()

        visit("colonies")
        page.locator(".st-key-grid_row_all [data-testid=stCheckbox] label").first.click()
        page.get_by_text("The plan adds").first.wait_for()
        page.get_by_role("table").first.wait_for()
        photograph(page, "colonies")

        visit("game")
        page.get_by_role("button", name="Play", exact=True).nth(1).click()
        for year in (1997, 1998):
            page.get_by_text(f"January {year}").wait_for()
            page.get_by_text("Shelter the nests").click()
            page.get_by_role("button", name=f"Play {year}: spend").click()
        page.get_by_text("January 1999").wait_for()
        settle(page)
        photograph(page, "game")


if __name__ == "__main__":
    main()
