"""The Checks step."""
