"""The offline report, opened from a file, and the Recommend step's downloads."""

import io
import zipfile

import docx
import openpyxl
import pptx
import pytest
from playwright.sync_api import expect

import escgoal
from data.examples import examples
from escgoal import Goal
from escgoal.reports.formats import save_report
from models.numbers import percent
from tests.browser.axe import serious_violations
from tests.browser.harness import download, expect_profile, go, settle, upload
from tests.browser.overlaps import label_faults
from tests.reports.studies import AGENCY, SCRIPT, agency_template, awkward, reviewed, with_draws


@pytest.fixture(scope="module")
def study(example_results):
    """Less productive than Tahltan, so that some draws have no yield and their intervals are infinite."""
    found = awkward(with_draws(example_results("tahltan").record, ln_alpha=lambda x: x - 1))
    assert 0 < found.results().production.share_without_yield < 0.5
    return found


@pytest.fixture(scope="module")
def opened(browser, study, tmp_path_factory):
    """Fails if the file asks for anything but itself, logs an error or opens a dialog."""
    save_report(study, path := tmp_path_factory.mktemp("report") / "report.html")
    context = browser.new_context(viewport={"width": 1280, "height": 720}, has_touch=True, offline=True)
    page, faults = context.new_page(), []
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.goto(path.as_uri())
    expect(page.locator("body")).to_have_attribute("data-drawn", "yes", timeout=90_000)
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def offline(opened):
    opened.locator("#percent").select_option("90")
    opened.locator("#reset").click()
    opened.locator(".goal-track").scroll_into_view_if_needed()
    return opened


def goal_of(page):
    lower, upper = (page.locator(f"#{bound}").input_value().replace(",", "") for bound in ("lower", "upper"))
    return Goal(lower=float(lower), upper=float(upper) if upper else None)


def assert_chances(page, study, share=90):
    expected = study.results().chances(goal_of(page), share)
    cells = page.locator("#chances td[id]").evaluate_all("all => all.map(c => [c.id, c.dataset.share, c.textContent])")
    assert len(cells) == 9
    for key, value, text in cells:
        if expected[key] is None:
            assert (value, text) == ("null", "–")
        else:
            assert (float(value), text) == (pytest.approx(expected[key], abs=1e-10), percent(expected[key]))


def enter(page, lower, upper):
    for bound, text in (("upper", ""), ("lower", lower), ("upper", upper)):
        page.locator(f"#{bound}").fill(text)
        page.locator(f"#{bound}").press("Enter")


def middle(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_files_chances_are_the_fits(offline, study):
    for lower, upper, share in (("5,000", "12000", 90), ("1", "900,000", 80), ("9,876", "", 70)):
        offline.locator("#percent").select_option(str(share))
        enter(offline, lower, upper)
        assert goal_of(offline).lower == float(lower.replace(",", ""))
        assert_chances(offline, study, share)
    enter(offline, "20,000", "10,000")
    expect(offline.locator("#fault")).to_contain_text("the upper a larger one or blank")


def test_the_goal_moves_by_mouse_touch_and_keys(offline, study):
    x, y = middle(offline, ".grip.lower")
    pixels = offline.evaluate("byId('profile')._fullLayout.xaxis.l2p(4000)")
    offline.mouse.move(x, y)
    offline.mouse.down()
    offline.mouse.move(x - pixels, y, steps=3)
    offline.mouse.up()
    assert goal_of(offline) == Goal(lower=9_000, upper=25_000)
    assert_chances(offline, study)

    x, y = middle(offline, ".grip.both")
    fingers = offline.context.new_cdp_session(offline)
    for kind, places in (("Start", [x]), ("Move", [x + pixels / 2]), ("Move", [x + pixels]), ("End", [])):
        points = [{"x": place, "y": y} for place in places]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(offline.locator("#verdict")).to_contain_text("With 13,000–29,000 spawners")

    offline.locator(".grip.upper").press("ArrowLeft")
    assert goal_of(offline) == Goal(lower=13_000, upper=28_900)
    assert_chances(offline, study)


def test_users_text_stays_text_and_the_file_is_accessible(offline, study):
    expect(offline.locator("h1")).to_have_text(study.choices.title)
    assert offline.title() == study.choices.title
    expect(offline.locator("p.verbatim", has_text=SCRIPT)).to_have_count(1)
    expect(offline.locator("img")).to_have_count(0)
    expect(offline.locator("[data-figure=spawner-recruit] .legend")).to_contain_text("<i>new</i>")
    assert offline.locator(".plot .cartesianlayer").count() == offline.locator(".plot").count()
    assert serious_violations(offline) == []
    assert label_faults(offline)[0] == []


def test_the_report_page_gives_each_format(page, example_results, tmp_path):
    upload(page, "tahltan.csv", examples()["tahltan"].path.read_bytes())
    go(page, "report")
    expect(page.locator(".printed")).to_contain_text("The percentile approach gives")

    results = example_results("tahltan")
    escgoal.save_study(reviewed(results.record), tmp_path / "t.escgoal")
    upload(page, "t.escgoal", (tmp_path / "t.escgoal").read_bytes(), "#home-start-study")
    expect_profile(page)
    go(page, "report")
    expect(page.locator(".printed")).to_contain_text("A goal of 13,000–25,000 spawners is examined as a what-if")
    page.locator("#report-documents-previous_through").fill("2003")
    page.locator("#report-documents-previous_through").press("Enter")
    settle(page)

    page.get_by_label("Markov yield table").check()
    page.get_by_text("Use your agency's Word template").click()
    upload(page, "agency.docx", b"Not Word", "#report-documents-template-file")
    expect(page.locator("#report-documents-template-task-fault")).to_contain_text("not a Word file")
    upload(page, "agency.docx", agency_template(), "#report-documents-template-file")
    expect(page.locator("#report-documents-template-state")).to_contain_text("agency.docx is used")

    files = dict(
        download(page, f"#report-documents-{kind}") for kind in ("memo", "xlsx", "html", "zip", "pptx", "deck")
    )
    endings = ("-memo.docx", ".xlsx", ".html", "-figures.zip", ".pptx", "-slides.html")
    word, excel, web, figures, slides, deck = (files[f"tahltan-lake-sockeye-draft{end}"] for end in endings)
    memo = docx.Document(io.BytesIO(word))
    assert (memo.paragraphs[0].text, memo.sections[0].header.paragraphs[0].text) == ("Tahltan Lake sockeye", AGENCY)
    assert len(pptx.Presentation(io.BytesIO(slides)).slides) == 4
    assert b"No recommendation has been recorded yet" in deck
    assert b"Mean yield by interval of escapement" in web
    s_msy = openpyxl.load_workbook(io.BytesIO(excel))["Reference points and parameters"]["B3"].value
    assert s_msy == pytest.approx(results.summary["S_msy"]["median"])
    assert b"Broods to 2003" in web
    assert "figure-01-escapement.pdf" in zipfile.ZipFile(io.BytesIO(figures)).namelist()
