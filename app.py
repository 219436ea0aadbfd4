"""The escgoal app."""
