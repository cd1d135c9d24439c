"""A facilitator and two teams, each in a browser profile of their own."""

import json

import openpyxl
from playwright.sync_api import expect

from penguin_sd.store import open_store
from penguin_sd.store.rooms import Visitor

MARKED_UP = "**Gulls** <b>x</b> :smile:"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_room_from_its_opening_to_its_workbook(own_app, new_page, settle, tmp_path):
    facilitator = new_page(f"{own_app.url}/workshop")
    facilitator.get_by_role("tab", name="Open a room").click()
    facilitator.get_by_text("Free play", exact=True).click()
    facilitator.get_by_text("Kind of goal").wait_for()
    button(facilitator, "Open the room").click()
    expect(facilitator.get_by_text("No team has joined yet.")).to_be_visible()
    expect(facilitator.get_by_alt_text("QR code to join the room")).to_be_visible()
    code = facilitator.url.partition("room=")[2]
    expect(facilitator.get_by_role("heading", name=code)).to_be_visible()

    phone = new_page(f"{own_app.url}/workshop?room={code}", phone=True)
    phone.get_by_label("Team name").fill(MARKED_UP)
    button(phone, "Join").click()
    laptop = new_page(f"{own_app.url}/workshop")
    laptop.get_by_label("Join code", exact=True).fill(code.lower())
    laptop.get_by_label("Team name").fill("=1+1")
    laptop.keyboard.press("Enter")
    expect(facilitator.get_by_text("2 teams have joined")).to_be_visible()
    expect(facilitator.get_by_role("listitem").filter(has_text=MARKED_UP)).to_be_visible()

    button(phone, "Play 5 years").click()
    laptop.get_by_role("slider", name="Oiling control").press("End")
    expect(laptop.get_by_text("5 of 7 points")).to_be_visible()
    button(laptop, "Play 2023").dblclick()
    expect(facilitator.get_by_text("2 teams have reached 2024; the furthest is in 2028.")).to_be_visible()
    assert phone.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth <= innerWidth")

    # The teams' pages follow the facilitator without a click.
    facilitator.get_by_role("button", name="Hold").click()
    button(facilitator, "Hold there").click()
    expect(button(phone, "Play 2028")).to_be_disabled()
    button(facilitator, "Play on").click()
    expect(button(phone, "Play 2028")).to_be_enabled()

    rejoin_code = laptop.get_by_text("rejoin code").first.inner_text().split()[-1]
    facilitator.get_by_role("button", name="Timed round").click()
    button(facilitator, "Start the clock").click()
    expect(phone.get_by_role("timer")).to_contain_text("to play 2028, or your choices run on")
    phone.set_viewport_size({"width": 390, "height": 664})
    expect(button(phone, "Play 2028")).to_be_in_viewport(ratio=1)
    laptop.context.clear_cookies()
    own_app.kill()
    own_app.start()
    laptop.goto(f"{own_app.url}/workshop?room={code}")
    laptop.get_by_role("textbox", name="Rejoin code").fill(rejoin_code)
    button(laptop, "Join").click()
    expect(button(laptop, "Play 2024")).to_be_visible()
    phone.goto(f"{own_app.url}/workshop")
    expect(button(phone, "Play 2028")).to_be_visible()
    expect(phone.get_by_role("timer")).to_contain_text("to play 2028")

    settle(facilitator)
    facilitator.get_by_role("button", name="End the game").click()
    button(facilitator, "End it now").click()
    expect(facilitator.get_by_text("=1+1 came first")).to_be_visible()
    expect(phone.get_by_role("table")).to_contain_text("**Gulls** <b>x</b>")
    expect(phone.get_by_text("place 2 of 2")).to_be_visible()
    with facilitator.expect_download() as download:
        button(facilitator, "Download the room (Excel)").click()
    download.value.save_as(tmp_path / "room.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "room.xlsx")["Leaderboard"].values
    assert [(row[0], row[-1]) for row in rows if row[1] in (1, 2)] == [("=1+1", 1), (MARKED_UP, 5)]
    assert "Traceback" not in own_app.log


def test_a_workspace_moves_to_another_browser_by_its_file(app, new_page, pytestconfig):
    sample = pytestconfig.rootpath / "tests" / "samples" / "workspace_v1.json"
    page = new_page(f"{app.url}/workshop")
    page.get_by_text("Your workspace").click()
    page.locator("input[type=file]").set_input_files(sample)
    expect(page.get_by_text("Restored 1 scenario, 1 game and 2 edits.")).to_be_visible()
    page.reload()
    page.get_by_text("Your workspace").click()
    with page.expect_download() as download:
        button(page, "Download my workspace").click()
    saved, restored = (json.loads(path.read_bytes()) for path in (download.value.path(), sample))
    assert (saved["scenarios"], saved["games"]) == (restored["scenarios"], restored["games"])

    other_visitor = new_page().request
    other_visitor.get(app.url)
    assert [visitor.get(download.value.url).status for visitor in (page.request, other_visitor)] == [200, 404]


def test_a_settled_year_of_one_sea_reaches_a_phone_and_the_projector_unasked(app, new_page):
    facilitator = new_page(f"{app.url}/workshop")
    facilitator.get_by_role("tab", name="Open a room").click()
    button(facilitator, "Open the room").click()
    expect(facilitator.get_by_text("No team has joined yet.")).to_be_visible()
    phone = new_page(facilitator.url, phone=True)
    phone.get_by_label("Team name").fill(MARKED_UP)
    button(phone, "Join").click()
    rooms, code = open_store(app.data_dir).rooms, facilitator.url.partition("room=")[2]
    rooms.join(Visitor("terns"), code, "Terns")
    expect(facilitator.get_by_role("listitem").filter(has_text=MARKED_UP)).to_be_visible()
    button(facilitator, "Start the game").click()

    button(facilitator, "Give them 2 minutes").click()
    expect(phone.get_by_role("timer")).to_be_visible()
    button(phone, "Fish for 1,500 t").dblclick()
    expect(phone.get_by_text("You set out for 1,500 t")).to_be_visible()
    for gone in (
        phone.get_by_role("timer"),
        phone.get_by_text("Your catch"),
        button(phone, "Fish for 1,500 t"),
    ):
        expect(gone).to_be_hidden()
    expect(facilitator.get_by_text("1 of 2 have chosen")).to_be_visible()
    rooms.play("terns", code, 0, [{"catch": 8000, "use": "nests"}])
    # The server draws the room's luck, and the nets may not come up full.
    (season,) = rooms.seat("terns", code).room.setup.sea.seasons
    expect(facilitator.get_by_text(f"{round(9500 * season.filled, -2):,.0f} t").first).to_be_visible()
    expect(phone.get_by_text(f"You landed {round(1500 * season.filled, -1):,.0f} t")).to_be_visible()
    expect(button(phone, "Fish for 1,500 t")).to_be_in_viewport(ratio=1)

    rooms.play("terns", code, 1, [{"catch": 8000, "use": "nests"}])
    phone.get_by_text("Medium").click()
    button(phone, "Fish for 3,000 t").click()
    expect(phone.get_by_role("heading", name="The council of 2033")).to_be_visible()
    assert dict(rooms.seat("terns", code).room.setup.sea.seasons[1].catches)[MARKED_UP] == 3000
