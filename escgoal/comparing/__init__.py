"""Fits side by side, their predictive scores, and refits that test how firm one of them is."""
