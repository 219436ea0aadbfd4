"""`shiny run app.py` with only requirements.txt, as Posit Connect's app, behind a stand-in for Connect."""

import io
import re
import shutil
import subprocess
import zipfile
from contextlib import closing

import pytest
from playwright.sync_api import expect

from escgoal.settings import Settings
from escgoal.stocks.files.archive import unpack
from escgoal.version import VERSION
from tests.browser.harness import FIT_TIMEOUT, connected, expect_profile, free_port, go, settle, upload, visit
from tests.hosts.connect import Connect
from tests.hosts.deployment import bundle, health, running
from tests.stocks import as_csv, ricker_stock

RIVER = as_csv(ricker_stock())


@pytest.fixture(scope="module")
def app(public_folder):
    folder = bundle(public_folder / "connect")
    (folder / "escgoal.toml").write_text(f"workers = 1\ncache_dir = '{Settings.load().cache_dir}'\n")
    return folder


@pytest.fixture(scope="module")
def host(python, app):
    port, log = free_port(), app / "server.log"
    command = python, "-m", "shiny", "run", "--port", port, "app.py"
    with (
        running(command, f"http://127.0.0.1:{port}/", log, app, POSIT_PRODUCT="CONNECT"),
        closing(Connect(port)) as own,
    ):
        yield own
    assert "Traceback" not in log.read_text()


def framed(tab):
    tab.frame_locator("iframe").locator("body[data-ready]").wait_for(state="attached")
    return tab.frame("app")


def download(tab, button):
    expect(button).to_have_attribute("href", re.compile("download"))
    with tab.expect_download(timeout=FIT_TIMEOUT) as started:
        button.click()
    return started.value.path().read_bytes()


def warns_on_leaving(page):
    return not page.evaluate("dispatchEvent(new Event('beforeunload', { cancelable: true }))")


def test_the_environment_has_no_escgoal_and_the_settings_file_is_read(host, python):
    code = "from importlib.metadata import distributions as d; print(*(own.name for own in d()))"
    installed = subprocess.run([python, "-Ic", code], capture_output=True, text=True, check=True).stdout.split()
    assert "shiny" in installed and not {"escgoal", "pytest", "psutil"} & {*installed}
    expected = {"version": VERSION, "hosting": "connect", "disk_lasts": False, "workers": 1}
    assert health(host.content).items() >= expected.items()


def test_the_whole_job_in_a_frame(host, tab):
    tab.on("dialog", lambda dialog: dialog.accept())
    tab.goto(host.dashboard)
    page = framed(tab)
    assert page.evaluate("window.hostScriptRan")
    upload(page, "river.csv", RIVER)
    page.locator("#status-fit").click()
    expect_profile(page)
    go(page, "report")
    assert b"word/document.xml" in download(tab, page.locator("#report-documents-docx"))
    address, link = page.url, page.input_value("#report-link")
    assert re.fullmatch(re.escape(host.content) + r"\?study=[\w-]+", address)
    assert re.fullmatch(re.escape(host.content) + r"\?view=\w+", link)
    expect(page.get_by_role("link", name="this study's own address")).to_have_attribute("href", address)

    tab.reload()
    page = framed(tab)
    expect(page.locator("#status-summary")).to_contain_text("Converged")
    expect(page.locator("#report-link")).to_be_visible()
    assert (page.url, tab.url) == (address, host.dashboard)

    # Nothing that can be copied may name the worker, and the page finds its way back without it.
    go(page, "help")
    tutorial = page.get_by_role("link", name="Tutorial").evaluate("link => link.href")
    go(page, "home")
    expect(page.locator(".work .listed a")).to_have_attribute("href", address)
    with page.expect_navigation():
        host.change_worker()
    expect(connected(page).locator("#status-summary")).to_contain_text("Converged")

    tab.goto(tutorial)
    tab.get_by_role("link", name="Methods", exact=True).first.click()
    expect(tab).to_have_url(host.content + "manual/methods.html")
    expect(tab.locator("h1")).to_have_text("Methods")

    visit(tab, link)
    expect(tab.locator("body")).to_have_attribute("data-showing", "board")
    go(tab, "goals")
    expect_profile(tab)
    tab.get_by_role("link", name="Keep my own copy").click()
    expect(tab).to_have_url(re.compile(r"\?study="))
    clips = tab.locator("#goals-profiles-chart [clip-path]").evaluate_all(
        "all => all.map((own) => own.getAttribute('clip-path'))"
    )
    assert clips and all(clip.startswith("url(#") for clip in clips)


def test_work_on_a_temporary_disk_is_flagged_until_it_is_downloaded(host, app, tab):
    asked = []
    tab.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    visit(tab, host.content)
    notice, waiting = tab.locator(".temporary-disk"), tab.locator(".not-downloaded")
    expect(notice).to_contain_text("This server does not keep your work")
    assert not warns_on_leaving(tab)

    upload(tab, "river.csv", RIVER)
    expect(waiting).to_have_text("Not yet downloaded: river.", ignore_case=True)
    assert warns_on_leaving(tab)
    go(tab, "report")
    expect(tab.locator("#report-saved")).to_contain_text("only for now")
    expect(tab.locator("#report-address")).to_contain_text("are lost when")
    expect(tab.locator(".own-address")).to_be_hidden()
    download(tab, tab.locator("#report-study"))
    expect(waiting).to_be_empty()
    assert not warns_on_leaving(tab)

    tab.locator("#report-notes").fill("Agreed in March.")
    expect(waiting).not_to_be_empty()
    go(tab, "home")
    with tab.expect_navigation():
        tab.locator(".work .listed a").click()
    expect(connected(tab).locator("#status-summary")).to_contain_text("No fit yet")
    assert asked == [] and warns_on_leaving(tab)
    file = download(tab, notice.get_by_role("link", name="Download the study"))
    assert unpack(file).choices.notes == "Agreed in March."
    expect(waiting).to_be_empty()

    shutil.rmtree(app / "escgoal-files" / "studies")
    tab.reload()
    expect(tab.locator("#lost-study")).to_contain_text("If you downloaded the study, open that file on Home.")
    upload(connected(tab), "river.escgoal", file, "#home-start-study")
    go(tab, "report")
    expect(tab.locator("#report-notes")).to_have_value("Agreed in March.")
    settle(tab)
    assert asked == [] and not warns_on_leaving(tab)


def test_a_review_s_stocks_are_downloaded_together_and_an_unattended_tab_lets_the_host_sleep(host, tab):
    tab.clock.install()
    visit(tab, host.content)
    tab.get_by_role("button", name="New review").click()
    rows = (f"{name},{year},{900 + 37 * (year % 11)}" for name in ("Elk", "Alder") for year in range(1990, 2015))
    upload(tab, "stocks.csv", "\n".join(["stock,year,escapement", *rows]), "#review-files-stocks")
    tab.get_by_role("button", name="Add 2 stocks").click()
    expect(tab.locator(".not-downloaded")).to_have_text("Not yet downloaded: Elk and Alder.")
    expect(tab.locator("#review-saved")).to_contain_text("held only for now")
    expect(tab.locator("#review-goals-table tbody tr")).to_have_count(2)
    archive = zipfile.ZipFile(io.BytesIO(download(tab, tab.locator("#disk-stocks"))))
    titles = {name: unpack(archive.read(name)).choices.title for name in archive.namelist()}
    assert titles == {"01-elk.escgoal": "Elk", "02-alder.escgoal": "Alder"}
    expect(tab.locator(".not-downloaded")).to_be_empty()

    before = host.health_requests
    tab.clock.fast_forward("15:00")
    host.change_worker()
    expect(tab.locator(".disconnected")).to_contain_text("It reconnects while you use it.")
    tab.clock.run_for(10_000)
    tab.evaluate("fetch(appAddress('manual/manual.css')).then(() => null)")  # Any earlier request has now arrived.
    assert host.health_requests == before
    with tab.expect_navigation():
        tab.mouse.move(300, 300)
    expect(connected(tab).locator("#review-goals-table tbody tr")).to_have_count(2)
