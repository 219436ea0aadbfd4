"""Markdown tables for the benchmarks' output."""

from collections.abc import Iterable, Sequence

SYMBOLS = {
    "S_msy": "S_msy",
    "alpha": "α",
    "ln_alpha": "ln α",
    "beta": "β",
    "sigma": "σ",
    "phi": "φ",
    "sigma_w": "σ_w",
    "D": "D",
    "q_aerial": "q",
    "q_weir": "q, weir",
    "q_mark_recapture": "q, mark-recapture",
}


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def number(value: float) -> str:
    """Three significant figures, about all that sampling leaves steady, or two decimals for a number under 1."""
    if abs(value) >= 100:
        return f"{float(f'{value:.3g}'):,.0f}"
    if 0 < abs(value) < 0.001:
        return f"{value:.2e}".replace("e-0", "e-")
    return f"{value:.1f}" if abs(value) >= 10 else f"{value:.2f}"
