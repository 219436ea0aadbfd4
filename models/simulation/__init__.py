"""Closed-loop simulation of a fishery."""
