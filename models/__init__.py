"""Statistics only: no files and no Shiny. Only `models.bayes` imports JAX."""

import time

IMPORTED_AT = time.time()
"""Files that changed after this may not hold the code that is running."""
