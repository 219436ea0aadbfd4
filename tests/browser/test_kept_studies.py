"""A reload, a restart, a saved file and a shared link all give back the same work."""

import re
from pathlib import Path

from playwright.sync_api import expect
from shiny.playwright import controller

from escgoal import InputError
from escgoal.settings import Settings
from escgoal.studies.store import StudyStore, view_token
from tests.browser.harness import Server, download, expect_profile, go, open_example, type_goal, upload
from tests.server.jobs import until


def stored(server, page):
    store = StudyStore(Settings(study_dir=server.folder / "studies"))
    try:
        return store.load(view_token(page.url.partition("study=")[2]))[0]
    except InputError:
        return None


def work(server, page):
    """Do some work, wait until the server has it, and return what the Goals page shows."""
    open_example(page, "tahltan")
    controller.InputRadioButtons(page, "status-basis").set("mean")
    page.locator("#goals-pin").click()
    type_goal(page, "12,500", "26,000")
    expect(page.locator("#goals-candidates-table")).to_contain_text("12,500–26,000")
    until(lambda: (study := stored(server, page)) and str(study.choices.candidate) == "12,500–26,000")
    return page.locator("#goals-candidates-table").inner_text()


def expect_work(page, numbers):
    expect_profile(page)
    expect(page.locator("#goals-candidates-table")).to_have_text(numbers, use_inner_text=True)
    expect(page.locator("#goals-candidate-lower")).to_have_value("12,500")
    expect(page.locator("#status-basis input[value=mean]")).to_be_checked()
    expect(page.locator("#status-alerts")).not_to_contain_text("differ")


def test_reload_and_restart(new_page, tmp_path):
    with Server(tmp_path, "--workers", "1") as server:
        page = new_page(server.url, allow=["ERR_CONNECTION"])
        numbers, address = work(server, page), page.url
        page.reload()
        expect_work(page, numbers)
        server.process.kill()
        expect(page.locator(".disconnected")).to_contain_text("The connection was lost")
        server.start()
        expect(page.locator(".disconnected")).to_have_count(0)
        expect_work(page, numbers)
        assert page.url == address


def test_save_and_reopen(server, page, new_page):
    numbers = work(server, page)
    go(page, "report")
    name, content = download(page, "#report-study")
    assert download(page, "#report-draws_netcdf")[1].startswith(b"\x89HDF")
    other = new_page(server.url)
    upload(other, name, content[:-200], "#data-start-study")
    expect(other.locator("#status-loading-fault")).to_contain_text("damaged")
    upload(other, name, content, "#data-start-study")
    expect_work(other, numbers)
    assert other.url != page.url


def test_the_version_1_file_opens_in_the_page(page):
    saved = Path(__file__).parents[1] / "studies" / "version-1.escgoal"
    upload(page, saved.name, saved.read_bytes(), "#data-start-study")
    expect(page.locator("#goals-sentence")).to_contain_text(
        "With 13,000 to 25,000 spawners, the chance of at least 85%"
    )
    go(page, "report")
    expect(page.locator("#report-notes")).to_have_value("Reviewed in December.\nα < 10 & falling")


def test_a_read_only_link_never_changes_the_original(server, page, new_page):
    numbers = work(server, page)
    go(page, "report")
    expect(page.locator("#report-link")).to_have_value(re.compile(r"\?view=\w{40}$"))
    link, original = page.input_value("#report-link"), stored(server, page).choices

    member = new_page(link)
    expect_work(member, numbers)
    expect(member.locator("#status-alerts")).to_contain_text("read-only")
    assert page.url.partition("study=")[2] not in member.content()
    type_goal(member, "5,000", "9,000")
    expect(member.locator("#goals-sentence")).to_contain_text("5,000 to 9,000")
    member.locator("#status-copy").click()
    expect(member).to_have_url(re.compile(r"\?study="))
    until(lambda: stored(server, member))
    assert stored(server, member).choices.candidate.lower == 5_000
    assert stored(server, page).choices == original

    page.get_by_text("Delete from the server").click()
    page.locator("#report-delete").click()
    expect(page).to_have_url(server.url)
    expect(new_page(link).locator("#status-loading-fault")).to_contain_text("leads to no study")


def test_two_tabs_on_one_study_lose_neither_ones_work(server, page, new_page):
    numbers = work(server, page)
    second = new_page(page.url)
    expect_work(second, numbers)
    page.locator("#goals-pin").click()
    until(lambda: len(stored(server, page).choices.pinned) == 2)
    type_goal(second, "7,000", "")
    expect(second.get_by_text("changed in another tab")).to_be_visible()
    expect(second).not_to_have_url(page.url)
    until(lambda: (copy := stored(server, second)) and copy.choices.candidate.lower == 7_000)
    assert stored(server, page).choices.candidate.lower == 12_500


def test_a_disk_that_cannot_be_written_is_said_so_and_the_work_goes_on(new_page, tmp_path):
    with Server(tmp_path, "--workers", "1", "--study-dir", "server.log/studies") as server:
        page = new_page(server.url)
        open_example(page, "tahltan")
        expect(page.locator("#status-alerts")).to_contain_text("Your work is not being kept")
        go(page, "report")
        assert download(page, "#report-study")[1].startswith(b"PK")


def test_a_reload_straight_after_a_change_has_it_and_stays_on_the_page(page):
    open_example(page, "tahltan")
    go(page, "board")
    type_goal(page, "12,500", "26,000", "#board-proposed")
    address = page.url
    page.reload()
    expect(page.locator("#board-sentence")).to_contain_text("from 18,000 to 12,500")
    expect(page.locator("#board-proposed-upper")).to_have_value("26,000")
    assert page.url == address
