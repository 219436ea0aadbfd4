"""Raised and lowered characters, which mark footnotes and Gilbert-Rich ages."""

import unicodedata

_ON_THE_LINE = "0123456789()+-abcdefghijklmnoprstuvwxyz"
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁺⁻ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
LOWERED = "₀₁₂₃₄₅₆₇₈₉"
_RAISE = str.maketrans(_ON_THE_LINE + "q", RAISED + "*", "/")
_LOWER = str.maketrans(_ON_THE_LINE[:10], LOWERED)


def raised(text: str) -> str:
    return text.lower().translate(_RAISE)


def lowered(text: str) -> str:
    return text.translate(_LOWER)


def on_the_line(text: str) -> str:
    """A name with such characters as plain ones, and with single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).split())
