"""Several visitors on one server, long fits, and long use."""

from playwright.sync_api import expect
from shiny.playwright import controller

from escgoal import Goal
from escgoal.reports.topics.goals import goal_sentence
from tests.browser.harness import FIT_TIMEOUT, click_example, connected, expect_profile, go, open_example, settle
from tests.browser.profile import VIEWPORT


def test_two_visitors_get_their_solo_results_and_nothing_of_each_other(new_page, server, example_results):
    goals = {"tahltan": Goal(lower=18_000, upper=30_000), "stikine-mainstem": Goal(lower=20_000, upper=40_000)}
    pages = {key: new_page(server.url) for key in goals}
    received = {key: [] for key in goals}
    for key, page in pages.items():
        page.on(
            "websocket", lambda socket, key=key: socket.on("framereceived", lambda frame: received[key].append(frame))
        )
        page.reload()
        connected(page)
    for key, page in pages.items():
        click_example(page, key)
    for key, page in pages.items():
        expect_profile(page)
        expect(page.locator("#goals-sentence")).to_contain_text(goal_sentence(example_results(key), goals[key]))
    for key, own, other in (("tahltan", "Tahltan Lake", "mainstem"), ("stikine-mainstem", "mainstem", "Tahltan Lake")):
        assert own in "".join(received[key])
        assert other not in "".join(received[key])


def test_plotly_still_says_where_its_axes_are(page):
    """goal.js, methods.js and the web report place their handles by `_fullLayout`, which is private."""
    page.wait_for_function("() => window.Plotly")
    places = page.evaluate(
        """async () => {
            const plot = document.body.appendChild(document.createElement("div"));
            const margin = { l: 50, r: 10, t: 20, b: 30 };
            await Plotly.newPlot(plot, [{ y: [1, 2] }], { width: 400, height: 300, margin, xaxis: { range: [0, 2] } });
            const { _size: { l, t, w, h }, xaxis, yaxis } = plot._fullLayout;
            return [l, t, w, h, xaxis._length, yaxis._offset, yaxis._length, ...xaxis.range];
        }"""
    )
    assert places == [50, 20, 340, 250, 340, 20, 250, 0, 2], "Plotly's _fullLayout has changed."


def test_a_long_fit_shows_progress_freezes_nothing_and_stops_when_cancelled_or_closed(page, server):
    open_example(page, "chilkat")
    fitted = page.locator("#status-summary span").first.text_content()
    go(page, "model")
    page.get_by_text("Expert settings").click()
    for id, value in (("chains", "8"), ("warmup", "10000"), ("draws", "10000"), ("target_accept", "0.999")):
        controller.InputNumeric(page, f"model-{id}").set(value)
    page.locator("#status-fit").click()
    expect(page.locator("#status-fitting-progress")).to_contain_text("Warming up", timeout=FIT_TIMEOUT)
    go(page, "goals")
    page.locator("#goals-profiles-chart [data-part=lower]").press("ArrowLeft")
    expect(page.locator("#goals-sentence")).to_contain_text("69,000–150,000")
    assert server.health()["running"] == 1

    page.locator("#status-fitting-cancel").click()
    server.wait_until(lambda health: not health["running"], seconds=60)
    expect(page.locator("#status-summary span").first).to_have_text(fitted)
    page.locator("#status-fit").click()
    expect(page.locator("#status-fitting-progress")).to_contain_text("Warming up", timeout=FIT_TIMEOUT)
    page.close()
    server.wait_until(lambda health: not health["running"], seconds=60)


def test_200_goal_moves_and_repeated_redraws_leak_nothing(new_page, server):
    page = new_page(server.url, viewport=VIEWPORT)  # In a process of its own, since the counts are the process's.
    open_example(page, "tahltan")
    devtools = page.context.new_cdp_session(page)

    def use(moves):
        for move in range(moves):
            page.locator("#goals-profiles-chart [data-part=both]").press("ArrowLeft" if move % 2 else "ArrowRight")
            if move % 20 == 1:
                basis = "mean" if move % 40 == 1 else "median"
                controller.InputRadioButtons(page, "status-basis").set(basis)
                expect(page.locator("#goals-profiles-chart .sentence")).to_contain_text(f"{basis} recruitment")
        expect(page.locator("#goals-sentence")).to_contain_text("18,000–30,000")
        settle(page)
        devtools.send("HeapProfiler.collectGarbage")
        return devtools.send("Memory.getDOMCounters")

    before, after = use(40), use(200)
    # A leak of one node or listener a move would add 200.
    assert after["nodes"] - before["nodes"] < 100
    assert after["jsEventListeners"] - before["jsEventListeners"] < 20


def test_an_idle_visitor_is_sent_nothing_while_another_works(server, page, new_page):
    settle(page)
    page.evaluate(
        "() => { window.heard = []; Shiny.shinyapp.$socket.addEventListener('message', (m) => heard.push(m.data)); }"
    )
    open_example(new_page(server.url), "tahltan")
    assert page.evaluate("heard") == [], "Shiny sends empty updates in spite of modules/shell/overheads.py."
