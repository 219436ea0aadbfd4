"""Statistics only: no files and no Shiny. Only `models.bayes` imports JAX."""
