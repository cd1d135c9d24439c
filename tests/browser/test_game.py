import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def at_january(page, year):
    expect(page.get_by_role("heading", name=f"January {year}:")).to_be_visible()


def test_a_phone_game_plays_each_year_once_and_outlives_its_server(own_app, new_page, settle):
    page = new_page(f"{own_app.url}/game", phone=True)
    button(page, "Start the game").click()
    at_january(page, 2023)
    settle(page)
    expect(button(page, "Play 2023")).to_be_in_viewport(ratio=1)

    # The second half of a slow double click lands on the next year's button.
    button(page, "Play 2023").click()
    at_january(page, 2024)
    settle(page)
    button(page, "Play 2024").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    settle(page)
    expect(page.get_by_text("What happened in 2023")).to_be_in_viewport()

    button(page, "Play 2024").press("Enter")
    expect(button(page, "Play 2025")).to_be_focused()

    other_tab = page.context.new_page()
    other_tab.goto(page.url)
    button(other_tab, "Play 2025").click()
    at_january(other_tab, 2026)
    other_tab.close()
    button(page, "Play 2025").click()
    expect(page.get_by_text("That year had been played already")).to_be_visible()
    at_january(page, 2026)

    page.get_by_role("slider").first.press("End")
    expect(page.get_by_text("4 of 7 points")).to_be_visible()
    own_app.kill()
    expect(button(page, "Play 2026")).to_be_disabled()
    own_app.start()
    button(page, "Play 2026").click()
    expect(page.get_by_text("Your 100% closure cost the fishery")).to_be_visible()
    page.reload()
    at_january(page, 2027)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
