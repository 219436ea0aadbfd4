"""Yearly series as plain arrays."""
