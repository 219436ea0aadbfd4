"""The Stock step."""
