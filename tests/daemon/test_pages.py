"""The status page and the example kiosk, in Chromium, driven by real speech."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from phayang.grammar import load_commands
from phayang_tools.evaluation.rig import PATIENCE_SECONDS
from support.browser import launch
from support.kiosk import AWKWARD, ENLARGE, SEARCH, UNLISTED, VOLUME, free_port, joined, web_target
from support.programs import ROOT

PAGES = ROOT / "examples" / "kiosk" / "pages"
TOKEN = "0123456789abcdef"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    page, errors, addresses = browser.new_page(), [], []
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("request", lambda request: addresses.append(request.url))
    yield page
    page.close()
    assert [error for error in errors if "Failed to fetch" not in error] == []  # a test may stop the daemon
    assert all(address.startswith("http://127.0.0.1:") for address in addresses)


def test_the_status_page(config, start, page, say, tmp_path):
    (tmp_path / "other.txt").write_text(UNLISTED, "utf-8")
    settings = f'[web]\nport = {free_port()}\ntoken = "{TOKEN}"\n[trigger]\npush_to_talk = true'
    arguments = (
        "listen",
        "--input=-",
        "--config",
        config(settings, 'commands = { a = "commands.yaml", b = "other.txt" }'),
    )
    daemon = start(*arguments)
    page.goto(f"http://127.0.0.1:{daemon.port}/?token={TOKEN}")
    expect(page.locator("#now h2")).to_have_text("รอเรียก Waiting")
    expect(page.locator("#commands")).to_contain_text(ENLARGE)
    assert TOKEN not in page.url

    page.click("#talk")
    expect(page.locator("#now h2")).to_have_text("กำลังฟัง Listening")
    daemon.feed(joined(say(SEARCH), 2))
    [event] = daemon.wait_for(lambda: daemon.events("command"))
    page.reload()
    expect(page.locator("#results strong")).to_have_text(SEARCH)
    expect(page.locator("#results .confidence")).to_have_text(f"{int(100 * event['confidence'] + 0.5)}%")
    assert AWKWARD in page.locator("#results small").text_content() and page.locator("#results b").count() == 0
    expect(page.locator("#meter")).to_have_attribute("aria-valuenow", re.compile(r"-6\d"))

    page.get_by_role("button", name="b", exact=True).click()
    expect(page.locator("#commands li")).to_have_text([UNLISTED])
    daemon.end()
    expect(page.locator("#state-en")).to_have_text("Not connected")
    start(*arguments)
    expect(page.locator("#state-en")).to_have_text("Waiting")


def test_the_kiosk_page_takes_an_order(config, start, page, say, tmp_path):
    """Nobody in the corpus orders coffee, so phrases that are there stand for the kiosk's intents."""
    (tmp_path / "order.yaml").write_text(
        f"""intents:
          Order: {{data: [{{sentences: [{ENLARGE}], slots: {{drink: latte, style: iced, quantity: 2}}}}]}}
          SetSweetness: {{data: [{{sentences: [{VOLUME}], slots: {{sweetness: 50}}}}]}}
          Pay: {{data: [{{sentences: [{SEARCH}]}}]}}""",
        "utf-8",
    )
    (tmp_path / "confirm.yaml").write_text(f"intents: {{Accept: {{data: [{{sentences: [{ENLARGE}]}}]}}}}", "utf-8")
    path = config(
        f'[web]\nport = 0\npages = "{PAGES}"', 'commands = { order = "order.yaml", confirm = "confirm.yaml" }'
    )
    daemon = start("listen", "--config", path, "--input=-")
    page.goto(f"http://127.0.0.1:{daemon.port}/pages/")
    expect(page.locator("#heard")).to_have_text("กำลังฟัง…")

    daemon.feed(joined(say(ENLARGE), 1, say(VOLUME), 1, say(SEARCH), 2))
    expect(page.get_by_text("Is this right?")).to_be_visible()
    expect(page.locator("#order li")).to_have_text(["2 × ลาเต้120 บาทเย็น · หวานน้อย"])
    daemon.wait_for(lambda: daemon.health()["set"] == "confirm")
    daemon.feed(joined(say(ENLARGE), 2))
    page.wait_for_selector("[data-screen=done]")
    expect(page.locator("#total")).to_have_text("0 บาท")
    daemon.wait_for(lambda: daemon.health()["set"] == "order")


def test_the_kiosk_page_knows_every_intent_and_value_of_its_command_files():
    names = set(re.findall(r"^  (\w+)[:(]|(?<=[ ,])(\w+): \"", (PAGES / "kiosk.js").read_text("utf-8"), re.M))
    known = {name for pair in names for name in pair}
    coffee = (ROOT / "examples" / "coffee.yaml").read_text("utf-8")
    assert set(re.findall(r"(?:out|place): (\w+)", coffee)) <= known
    for file in (ROOT / "examples" / "coffee.yaml", PAGES.parent / "confirm.yaml"):
        assert set(load_commands(file).intents) <= known


def test_a_page_from_another_origin_listens_only_if_it_is_listed(config, start, page):
    listen = """url => new Promise(resolve => {
        const events = new EventSource(url);
        events.onmessage = () => resolve(true);
        events.onerror = () => resolve(false);
    })"""
    with web_target(lambda request: 200) as listed, web_target(lambda request: 200) as stranger:
        daemon = start("listen", "--config", config(f'[web]\nport = 0\norigins = ["{listed.url}"]'), "--input=-")
        for site in (listed, stranger):
            page.goto(site.url)
            assert page.evaluate(listen, f"http://127.0.0.1:{daemon.port}/events") == (site is listed)
