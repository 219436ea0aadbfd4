"""Memory over seven quick edits of the largest scenario, in Chromium: python -m benchmarks.simulation_edits"""

import tempfile
import threading
import time

import psutil
from playwright.sync_api import Page, expect, sync_playwright

from tests.browser.harness import FIT_TIMEOUT, Server, go, launch, open_example, settle, type_goal, visit

EDITS, MILLISECONDS_APART = 7, 300
# With two goals this is 8 million cells, of the 10 million allowed.
LARGE = {"concentration": 20, "years": 200, "replicates": 20_000}


def enter(page: Page, id: str, value: object) -> None:
    page.locator(f"#simulate-{id}").fill(str(value))
    page.locator(f"#simulate-{id}").press("Enter")


def expect_seed(page: Page, seed: int) -> None:
    expect(page.locator("#simulate-outcomes-table")).to_contain_text(
        f"20,000 replicates (seed {seed})", timeout=FIT_TIMEOUT
    )


def measure(server: Server, page: Page) -> None:
    open_example(page, "tahltan")
    type_goal(page, "11000", "25000")
    go(page, "simulate")
    for age, percent in ((4, 20), (5, 65), (6, 15)):
        enter(page, f"maturity-age{age}", percent)
    expect(page.locator("#simulate-outcomes-table table")).to_be_visible()
    page.get_by_text("Harvest limits, errors and replicates").click()
    settle(page)
    web = psutil.Process(server.process.pid)
    processes = {"Web process": web, "Worker": max(web.children(), key=lambda child: child.memory_info().rss)}
    readings = {name: [process.memory_info().rss] for name, process in processes.items()}
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            for name, process in processes.items():
                readings[name].append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    for id, value in LARGE.items():
        enter(page, id, value)
    expect_seed(page, 1)
    for seed in range(2, 2 + EDITS):
        page.wait_for_timeout(MILLISECONDS_APART)
        enter(page, "seed", seed)
    last_edit = time.perf_counter()
    expect_seed(page, 1 + EDITS)
    done.set()
    print(f"From the last edit to its table: {time.perf_counter() - last_edit:.1f} s")
    for name, sizes in readings.items():
        print(f"{name}: {sizes[0] / 1e6:,.0f} MB before, {max(sizes) / 1e6:,.0f} MB at the peak")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, "--workers", "1") as server,
        sync_playwright() as playwright,
    ):
        measure(server, visit(launch(playwright).new_page(), server.url))


if __name__ == "__main__":
    main()
