"""The densities that are sampled: those of `equations`, in coordinates in which they mix well."""
