"""A review's slides as one offline file. The app shows them with the same script."""

import pytest
from playwright.sync_api import expect

import escgoal
from escgoal import Goal
from models.numbers import percent
from tests.browser.axe import serious_violations
from tests.browser.harness import slide
from tests.browser.overlaps import label_faults
from tests.browser.test_main_job import drag
from tests.reports.studies import SCRIPT, recommended
from tests.reports.test_escapement_report import COGHILL, COUNTS, SPEC, of_counts
from tests.stocks import ten_million

SIZES = [(1920, 1080), (1024, 768), (768, 1024), (390, 844)]
OWL = (900, 1500, 700, 2100, 1200, 1800)


@pytest.fixture(scope="module")
def fitted(example_results):
    return recommended(example_results("tahltan").record, SCRIPT, title=SCRIPT)


@pytest.fixture(scope="module")
def opened(browser, fitted, tmp_path_factory):
    """Fails if the file asks for anything but itself, logs an error or opens a dialog."""
    studies = [fitted, COGHILL, of_counts(*OWL).choosing(title="Owl"), ten_million()]
    path = tmp_path_factory.mktemp("deck") / "deck.html"
    path.write_bytes(escgoal.review_report("Tree Bay", studies, "deck"))
    context = browser.new_context(viewport={"width": 1024, "height": 768}, has_touch=True, offline=True)
    page, faults = context.new_page(), []
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.goto(path.as_uri())
    yield page
    context.close()
    assert faults == []


def turn_to(page, stock, tab):
    page.locator("select").select_option(index=stock)
    return slide(page, tab)


def enter(shown, lower, upper):
    for end, text in (("upper", ""), ("lower", lower), ("upper", upper)):
        shown.locator(f"[data-end={end}]").fill(text)
        shown.locator(f"[data-end={end}]").press("Enter")


def shaded(shown):
    """The goal that is shaded, and its measures."""
    name, *measures = shown.locator(".shaded > *").all_inner_texts()
    lower, _, upper = name.split("\n")[1].removesuffix(" or more").replace(",", "").partition("–")
    return Goal(lower=float(lower), upper=float(upper) if upper else None), measures


def test_the_what_if_moves_by_mouse_touch_keys_and_typing_and_has_the_fits_chances(opened, fitted):
    shown = turn_to(opened, 1, "Profile")

    def moved():
        goal, measures = shaded(shown)
        chances = fitted.results().chances(goal)
        mean = "–" if goal.upper is None else percent(chances["yield_mean"])
        assert measures == [mean, percent(chances["overfishing_at_lower"])]
        return goal

    drag(opened, ".grip.lower", -30)
    by_mouse = moved()
    assert (by_mouse.lower < 13_000, by_mouse.upper) == (True, 25_000)
    box = shown.locator(".grip.upper").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch = opened.context.new_cdp_session(opened)
    for kind, points in (("touchStart", [x]), ("touchMove", [x + 30]), ("touchMove", [x + 60]), ("touchEnd", [])):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": at, "y": y} for at in points]})
    expect(shown.locator("[data-end=upper]")).not_to_have_value("25,000")
    assert moved().upper > 25_000
    shown.locator(".grip.lower").press("ArrowLeft")
    assert moved().lower == by_mouse.lower - 100
    enter(shown, "9,876", "")
    assert moved() == Goal(lower=9_876)
    enter(shown, "9,876", "12")
    expect(shown.get_by_role("alert")).to_contain_text("still for 9,876 or more")

    turn_to(opened, 2, "Recommendation")
    shown = turn_to(opened, 1, "Profile")
    assert moved() == Goal(lower=9_876)
    opened.get_by_role("button", name="Reset").click()
    assert moved() == Goal(lower=13_000, upper=25_000)
    expect(shown.locator(".moved")).to_be_hidden()


def test_a_stock_with_no_fit_has_a_what_if_too(opened):
    shown = turn_to(opened, 2, "Risks")
    risks = escgoal.methods.risk(escgoal.example("pws-chum")[0], SPEC.years)
    assert len(risks.years) == len(COUNTS)
    for bound in (1, 4_321, 15_000, 900_000):
        enter(shown, str(bound), "")
        exact = [100 * float(risk) for risk in (risks.unwarranted_concern(bound), risks.missed_drop(bound, 0.95))]
        assert [float(text.strip("<>%")) for text in shaded(shown)[1]] == pytest.approx(exact, abs=1)
    shown = turn_to(opened, 3, "Range")
    enter(shown, "900", "1,500")
    assert shaded(shown)[1] == ["1", "3", "2"]


def test_the_arrow_keys_go_through_the_whole_review_and_users_text_stays_text(opened):
    turn_to(opened, 0, "Overview")
    opened.keyboard.press("ArrowRight")
    expect(opened.locator("h1")).to_have_text(SCRIPT)
    expect(opened.locator(".slide:visible blockquote")).to_have_text(SCRIPT)
    expect(opened.locator("img")).to_have_count(0)
    assert serious_violations(opened) == []
    for _ in range(2):
        opened.keyboard.press("PageDown")
    slide(opened, "Profile")
    drag(opened, ".grip.lower", -30)
    assert serious_violations(opened) == []
    for _ in range(2):
        opened.keyboard.press("ArrowRight")
    expect(opened.locator("h1")).to_have_text("Coghill")
    opened.keyboard.press("ArrowLeft")
    expect(opened.locator(".slide:visible")).to_have_attribute("aria-label", "Fishery")


@pytest.mark.parametrize(("width", "height"), SIZES)
def test_nothing_overlaps_or_is_cut_off_at_any_size(opened, width, height):
    opened.set_viewport_size({"width": width, "height": height})
    faults, figures = [], 0
    for stock, tabs in (
        (0, ["Goals", "Overview"]),
        (2, ["Risks"]),
        (4, ["Recommendation", "Escapements", "Profile", "Fishery"]),
    ):
        opened.locator("select").select_option(index=stock)
        for tab in tabs:
            shown = slide(opened, tab)
            found, count = label_faults(opened)
            faults, figures = faults + found, figures + count
            if width > height and shown.evaluate("slide => slide.scrollHeight > slide.clientHeight + 1"):
                faults.append(f"{tab} is too tall for a projector")
    assert (faults, figures) == ([], 4)
