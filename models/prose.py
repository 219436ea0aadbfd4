"""The pieces in which a part describes itself for the methods section of a report."""

from collections.abc import Iterator

Prose = Iterator[str]
"""Paragraphs, among which may be headings and equations."""


class Heading(str): ...


class Equation(str):
    """Its subscripts are marked as `_{...}`. It never holds users' text."""


def listed(items: list[str]) -> str:
    return " and ".join(items) if len(items) < 3 else f"{', '.join(items[:-1])} and {items[-1]}"
