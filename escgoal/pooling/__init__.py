"""Several stocks together: a pooled fit of them, and one fishery on them."""
