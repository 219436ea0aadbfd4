"""Numbers as the pages and reports write them."""

import math


def percent(share: float, decimals: int = 0) -> str:
    """An estimated share. In whole percents, it never rounds an open question to 0% or 100%."""
    if decimals:
        return f"{share:,.{decimals}%}"
    if 0 < share < 0.005:
        return "<1%"
    if -0.005 <= share <= 0:
        return "0%"
    return ">99%" if 0.995 <= share < 1 else f"{share:,.0%}"


def stated_percent(share: float) -> str:
    """A share that someone set, with all of its digits."""
    return f"{100 * share:g}%"


def fish(value: float) -> str:
    """A count as it stands, to the nearest fish."""
    return number(value) if abs(value) >= 1e12 else f"{round(value):,}"


def number(value: float) -> str:
    """An estimate to three significant figures, which is all that it can bear."""
    if math.isinf(value):
        return "no limit"
    if isinstance(value, int):
        return f"{value:,}"
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e12:
        return f"{value:.2e}"
    rounded = significant(value)
    return f"{rounded:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def on_axis(value: float) -> str:
    """A tick's count of fish, such as 800,000 or 1.2 million."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.6g} {word}".replace("-", "−")
    return f"{value + 0.0:,.12g}".replace("-", "−")


def significant(value: float) -> float:
    return float(f"{value:.3g}")
