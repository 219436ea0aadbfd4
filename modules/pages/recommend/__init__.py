"""The Recommend step."""
