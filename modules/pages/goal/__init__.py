"""The Goal step."""
