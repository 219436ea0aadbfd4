"""What to look at in a table before fitting it."""
