"""Fits side by side, and their predictive scores."""
