"""The manual's figures for Chilkat 2010 need no sampler, so the page can be held to them."""

from benchmarks.validation import PAGE
from benchmarks.validation_published import _likelihood


def test_the_page_has_what_chilkat_2010_gives_today():
    page = PAGE.read_text(encoding="utf-8")
    assert [row for row in _likelihood() if f"| {' | '.join(row)} |" not in page] == []
