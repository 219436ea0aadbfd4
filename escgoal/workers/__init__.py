"""Warm worker processes that fit for the app, and the fair queue in front of them."""
