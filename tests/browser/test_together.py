"""A review's stocks are pooled, and weighed under one fishery."""

import re

from playwright.sync_api import expect

from tests.browser.harness import FIT_TIMEOUT, download, expect_profile, go, upload
from tests.browser.test_decisions import word_text
from tests.browser.test_review import cells, row
from tests.stocks import region_csv, sister_stocks


def test_the_trade_off_follows_the_slider_and_pooled_fits_reach_each_stock_and_the_memo(page):
    upload(page, "stocks.csv", region_csv(sister_stocks()[0]))
    page.get_by_role("button", name="Make a review of all 5").click()
    expect(page.locator("#review-analyses-table td", has_text="–2009")).to_have_count(5, timeout=FIT_TIMEOUT)
    alone = cells(page, "analyses", "Short")["Smsy"]

    page.get_by_text("Status of the stocks").click()
    page.select_option("#review-policy", "canada")
    expect(row(page, "status", "Alder")).to_contain_text("The generation mean is")

    page.get_by_text("One fishery on all the stocks").click()
    said, slider = page.locator("#review-together-sentence"), page.get_by_label("Harvest rate on every stock")
    expect(said).to_contain_text("At a harvest rate of 40%, the 5 stocks yield")
    slider.press("End")
    expect(said).to_contain_text(re.compile(r"rate of 95%, the 5 stocks yield 0 fish .* number lost is 5 \(\d to 5\)"))
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] - 8, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=5)
    page.mouse.up()
    rate = slider.input_value()
    assert 45 < int(rate) < 50
    expect(said).to_contain_text(f"rate of {rate}%")
    expect(page.locator("#review-together-rates-chart")).to_contain_text(f"Harvest rate of {rate}%")
    page.get_by_label("Put this in the memo").check()
    page.get_by_label("Each stock's benchmark").select_option("goal")
    expect(said).to_contain_text("These stocks have no current goal")
    page.get_by_label("Each stock's benchmark").select_option("S_msy_80")

    page.get_by_text("Pool the stocks").click()
    page.get_by_role("button", name="Fit 5 stocks together").click()
    expect(page.locator("#review-together-pooling")).to_contain_text("5 stocks were fitted", timeout=FIT_TIMEOUT)
    expect(page.locator("#review-together-pairs-chart .scatterlayer .point")).to_have_count(5)
    expect(row(page, "analyses", "Short")).to_contain_text("Ricker, pooled")
    both = cells(page, "together-estimates", "Short")
    assert (both["Separate Smsy"], both["Pooled Smsy"]) == (alone, cells(page, "analyses", "Short")["Smsy"])

    text = word_text(download(page, "#review-word")[1])
    assert "5 stocks were fitted together" in text
    assert f"At a harvest rate of {rate}%" in text

    row(page, "goals", "Short").click()
    expect_profile(page)
    expect(page.locator("#answer-line")).to_contain_text(f"Smsy is {both['Pooled Smsy']}")
    go(page, "review")
    page.reload()
    page.get_by_text("One fishery on all the stocks").click()
    expect(slider).to_have_value(rate)
    expect(said).to_contain_text("under 80% of Smsy")
    page.get_by_text("Pool the stocks").click()
    page.get_by_role("button", name="Go back to the separate fits").click()
    expect(row(page, "analyses", "Short")).to_contain_text("Ricker, AR1")
