"""Figures and tables of the other methods, one file a method."""
