"""A fit's draws, and all that follows from them."""
