"""Refits of one fit under other years and assumptions, and how far they move its answer."""
