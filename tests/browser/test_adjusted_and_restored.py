"""A short record's adjusted chances, and broods that are taken back at an update."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.harness import FIT_TIMEOUT, expect_profile, go, type_goal, upload, upload_new_data
from tests.browser.test_decisions import type_into
from tests.stocks import as_csv, brood, ricker_stock

STOCK = ricker_stock(sigma=0.5, years=24)
PARTIAL = brood(STOCK.spawners[:20], STOCK.values("recruits")[:20] * np.r_[np.ones(18), 0.2, 0.05])


def test_from_a_short_record_to_its_update(page):
    upload(page, "elk.csv", as_csv(PARTIAL).encode())
    type_into(page, "#data-choices-excluded", "1998-1999")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator(".status")).to_contain_text("Converged", timeout=FIT_TIMEOUT)
    go(page, "goals")
    expect_profile(page)
    type_goal(page, "12,000", "22,000")
    expect(page.locator("#goals-sentence .adjusted")).to_contain_text("adjusted chance of that harvest")
    page.get_by_label("Overlay the adjusted profiles").check()
    expect(page.get_by_text("90%, adjusted").first).to_be_visible()

    go(page, "data")
    upload_new_data(page, "elk.csv", as_csv(STOCK).encode())
    page.get_by_label("Use the broods of 1998–1999 again").check()
    page.get_by_role("button", name="Update this stock").click()
    expect(page.get_by_text("1998–1999 were not in the earlier fit")).to_be_visible(timeout=FIT_TIMEOUT)
    expect(page.get_by_role("row", name="Revised values")).to_contain_text("none")
