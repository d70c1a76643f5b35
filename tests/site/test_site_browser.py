"""The site in Chromium, opened from disk and offline."""

from pathlib import Path

import pytest
from kit import HOSTILE, ROOT, generate
from playwright.sync_api import expect
from site_tools import chromium

HERE = Path(__file__).parent
DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 360, "height": 700}
# Long enough for any machine: the timeout only turns a hang into a failure.
TIMEOUT_MS = 60_000
expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return generate("docs", ROOT / "specs", tmp_path_factory.mktemp("a site #1") / "docs")


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if a page logs anything, throws, or asks for something that is not on disk."""
    problems, contexts = [], []

    def open_page(path, viewport=DESKTOP, **settings):
        contexts.append(browser.new_context(offline=True, viewport=viewport, **settings))
        page = contexts[-1].new_page()
        page.set_default_timeout(TIMEOUT_MS)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url.startswith("file:") or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


def test_search_works_from_the_keyboard(site, visit):
    page = visit(site / "index.html")
    page.keyboard.press("/")
    page.keyboard.type("give back")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{site.as_uri()}/loans.html#route:give_back")
    expect(page.get_by_role("heading", name="give_back")).to_be_in_viewport()

    page.keyboard.press("Control+k")
    page.keyboard.type("search")
    chosen = page.get_by_role("option", selected=True)
    expect(chosen).to_contain_text("catalog/search:2")
    page.keyboard.press("ArrowDown")
    expect(chosen).to_contain_text("deprecated route")
    expect(page.get_by_role("combobox")).to_have_attribute("aria-activedescendant", chosen.get_attribute("id"))
    page.keyboard.press("Escape")
    expect(page.get_by_role("listbox")).to_be_hidden()

    for query, first in [("starts_at", "Draft.startsAt"), ("PUT /events", "poster/set"), ("under six", "storyTime")]:
        page.get_by_role("combobox").fill(query)
        expect(chosen).to_contain_text(first)
    page.get_by_role("combobox").fill("staff_notes")
    expect(page.get_by_role("status")).to_have_text("No results")
    page.get_by_role("combobox").fill("Money.cents")
    chosen.click()
    expect(page.locator(":target")).to_contain_text("cents int64 required")


def test_links_lead_to_a_type_and_back_to_its_users(site, visit):
    page = visit(site / "index.html", permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("main").get_by_role("link", name="loans", exact=True).click()
    page.locator("#Loan").get_by_role("link", name="catalog.Item").click()
    expect(page.locator(":target h3")).to_contain_text("Item struct")
    expect(page.locator("nav [aria-current=location]")).to_have_text("Item")
    page.locator(":target .uses").get_by_role("link", name="get", exact=True).click()
    page.locator(":target .curl").get_by_role("button", name="Copy").click()
    expect(page.locator(":target .curl button")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()").startswith('curl -X POST "$BASE_URL/catalog/get" \\\n')


def test_colours_follow_the_system_until_the_reader_chooses(site, visit):
    page = visit(site / "index.html", color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(18, 21, 27)")
    page.get_by_role("button", name="Dark colours", pressed=True).click()
    page.get_by_role("navigation").get_by_role("link", name="events").click()
    expect(page.locator("h1")).to_have_text("events")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


@pytest.mark.parametrize("scripts", [True, False])
def test_a_phone_has_a_menu_and_no_sideways_scrolling(site, visit, scripts):
    page = visit(site / "events.html", PHONE, java_script_enabled=scripts)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    expect(page.get_by_role("navigation")).to_be_hidden()
    page.get_by_role("button", name="Menu").click()
    page.get_by_role("navigation").get_by_role("link", name="Venue").click()
    expect(page.locator("#Venue h3")).to_be_in_viewport()
    expect(page.get_by_role("navigation")).to_be_visible(visible=not scripts)
    expect(page.get_by_role("combobox")).to_be_visible(visible=scripts)


@pytest.mark.parametrize(
    ("name", "viewport", "colours"),
    [("index.html", PHONE, "light"), ("loans.html", DESKTOP, "light"), ("catalog.html", DESKTOP, "dark")],
)
def test_axe_finds_no_accessibility_violation(site, visit, name, viewport, colours):
    page = visit(site / name, viewport, color_scheme=colours)
    page.get_by_role("combobox").fill("item")
    expect(page.get_by_role("option").first).to_be_visible()
    page.evaluate((HERE / "node_modules/axe-core/axe.min.js").read_text(encoding="utf-8"))
    violations = page.evaluate("axe.run({preload: false, resultTypes: ['violations']}).then(it => it.violations)")
    assert [(it["id"], it["nodes"][0]["html"]) for it in violations] == []


@pytest.mark.parametrize(("spec", "name"), [(HERE / "spec", "attack.html"), (HOSTILE, "docs.html")])
def test_a_spec_cannot_inject_a_script(visit, spec, name, tmp_path):
    # Escaping must be enough by itself, so the page's Content Security Policy is turned off.
    page = visit(generate("docs", spec, tmp_path / "site") / name, PHONE, bypass_csp=True)
    page.get_by_role("combobox").fill("<")
    expect(page.get_by_role("listbox")).to_contain_text("<s" if name == "attack.html" else "<!--")
    assert page.evaluate("window.ran") is None
    assert page.locator("body :is(script, img, iframe), main svg, .found svg").count() == 0
    schemes = page.evaluate("[...document.links].map(link => link.protocol)")
    assert set(schemes) == {"file:", "https:"}
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
