"""Labels of figures that overlap, are cut off, or lie where lines cross them, found from what Chromium has drawn."""

from pathlib import Path

_FAULTS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_DRAWN = """() => {
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((part) => part.checkVisibility());
    const fits = ({ _fullLayout: drawn, offsetWidth, offsetHeight }) =>
        drawn?.width === offsetWidth && drawn.height === offsetHeight;
    return shown(".chart:not(.empty) .plot, .slide-plot").every(fits) && !shown(".chart.recalculating").length;
}"""


def label_faults(page, timeout=120_000):
    """What is wrong with the figures on screen, and how many there are."""
    page.wait_for_function(_DRAWN, polling=100, timeout=timeout)
    found = page.evaluate(_FAULTS)
    return found["faults"], found["plots"]
