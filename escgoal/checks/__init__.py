"""Checks of one fit: its sensitivity to other years and assumptions, and simulations of a goal."""
