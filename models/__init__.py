"""Statistics only: no files and no Shiny. Only `models.nuts` imports JAX."""
