"""The methods that need no sampler."""
