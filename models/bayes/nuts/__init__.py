"""The sampler, which knows nothing of fish."""
