"""How fast the app feels in Chromium, against a bare Streamlit page with one slider and the same chart.

Run: python benchmarks/browser.py [--moves 18] [--starts 5]

Both pages use the same Streamlit settings and take turns, so that they meet the same load. The bare page
simulates nothing: it scales the chart that Decide drew. No slider visits a stop twice,
so the app's cache of results never answers for it.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Locator, Page, sync_playwright
from serving import Server, chromium_path, settle

from penguin_sd import load_scenario, simulate
from penguin_sd.palette import NEUTRAL, PALETTE
from penguin_sd.ui.decide.answer import CHART_HEIGHT
from penguin_sd.ui.widgets.charts import Band, band_chart

SLIDER_TARGET, START_TARGET = 1.5, 2.0
LINE = ".js-plotly-plot .scatterlayer .js-line"
STOPS = 20

BARE_PAGE = """
import json

import plotly.graph_objects as go
import streamlit as st

chart = json.loads({chart!r})
strength = st.slider("Strength", 0, 100, 100, 5)
chart["data"][-1]["y"] = [adults * (0.5 + strength / 200) for adults in chart["data"][-1]["y"]]
st.plotly_chart(go.Figure(chart), config={{"displayModeBar": False}})
"""

# From the release of the pointer to the end of the first frame that shows other lines.
STOPWATCH = """line => {
    const lines = () => [...document.querySelectorAll(line)].map(path => path.getAttribute("d"));
    const before = lines();
    window.repainted = new Promise(done => addEventListener("pointerup", release => {
        const look = () => {
            const now = lines();
            if (now.length < before.length || now.join() === before.join()) return requestAnimationFrame(look);
            setTimeout(() => done(performance.now() - release.timeStamp));
        };
        look();
    }, {once: true, capture: true}));
}"""


def bare_page() -> str:
    """The script, with the figure that Decide draws for a closure written into it."""
    today = load_scenario("robben_today")
    closed = today.with_values({"management.island_closure": 1})
    bands = Band.of(simulate(today), colour=NEUTRAL), Band.of(simulate(closed), colour=PALETTE[0])
    chart = band_chart(*bands, height=CHART_HEIGHT).to_dict()
    chart["layout"].pop("template", None)
    return BARE_PAGE.format(chart=json.dumps(chart))


def new_page(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.set_default_timeout(180_000)
    return page


def opened(browser: Browser, url: str) -> Page:
    page = new_page(browser)
    page.goto(url)
    settle(page)
    return page


def release_to_repaint(page: Page, slider: Locator, share: float) -> float:
    """Milliseconds."""
    handle = slider.get_by_test_id("stSliderThumbValue").first.locator("..")
    thumb, track = handle.bounding_box(), handle.locator("..").bounding_box()
    middle = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, middle)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], middle, steps=3)
    page.evaluate(STOPWATCH, LINE)
    page.mouse.up()
    milliseconds = page.evaluate("Promise.race([repainted, new Promise(done => setTimeout(done, 60000))])")
    if milliseconds is None:
        raise RuntimeError("The chart was not redrawn within a minute.")
    settle(page)
    return milliseconds


def start_to_chart(browser: Browser, server: Server) -> float:
    """Milliseconds from launching the server to a chart, in a browser with an empty cache."""
    page = new_page(browser)
    started = time.perf_counter()
    with server:
        page.goto(server.url, wait_until="commit")
        page.wait_for_function("line => document.querySelector(line)", arg=LINE)
        elapsed = time.perf_counter() - started
        page.context.close()
    return elapsed * 1000


def report(measure: str, ours: list[float], bare: list[float], target: float) -> None:
    ratio = median(ours) / median(bare)
    print(
        f"{measure}: {median(ours):,.0f} ms against {median(bare):,.0f} ms bare, {ratio:.2f}× "
        f"(target {target:g}×: {'met' if ratio <= target else 'missed'}; medians of {len(ours)})",
        flush=True,
    )


def time_sliders(browser: Browser, app: Server, bare_script: Path, moves: int) -> None:
    decide = opened(browser, app.url)
    decide.get_by_text("Island closure", exact=True).first.click()
    decide.get_by_text("Your plan gives").wait_for()
    settle(decide)

    parameters = opened(browser, f"{app.url}/parameters")
    parameters.get_by_text("Survival", exact=True).click()
    parameters.get_by_text("Adults surviving a year").wait_for()
    settle(parameters)

    with Server(app.data_dir, bare_script) as bare_server:
        pages = {"bare": opened(browser, bare_server.url), "Decide": decide, "Parameters": parameters}
        times: dict[str, list[float]] = {name: [] for name in pages}
        # Every move is a long one, to a stop that is new. The first move of each page is not counted.
        for move in range(moves + 1):
            share = (1 + move * 7 % (STOPS - 1)) / STOPS
            for name, page in pages.items():
                times[name].append(release_to_repaint(page, page.get_by_test_id("stSlider").first, share))
        for page in pages.values():
            page.context.close()
    for name in ("Decide", "Parameters"):
        report(
            f"Slider release to repainted chart, {name}", times[name][1:], times["bare"][1:], SLIDER_TARGET
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="The app's speed in Chromium, against a bare page.")
    parser.add_argument("--moves", type=int, default=STOPS - 2, choices=range(1, STOPS - 1), metavar="1..18")
    parser.add_argument("--starts", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        data_dir, bare_script = Path(scratch, "data"), Path(scratch, "bare.py")
        bare_script.write_text(bare_page(), encoding="utf-8")  # This also fills numba's cache.
        with Server(data_dir) as app:
            time_sliders(browser, app, bare_script, options.moves)
        starts = [
            (
                start_to_chart(browser, Server(data_dir)),
                start_to_chart(browser, Server(data_dir, bare_script)),
            )
            for _ in range(options.starts)
        ]
        if starts:
            report("Warm start to first chart", *map(list, zip(*starts, strict=True)), START_TARGET)


if __name__ == "__main__":
    main()
