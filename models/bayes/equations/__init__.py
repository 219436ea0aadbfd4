"""Each model as plain NumPyro, in the reports' symbols and in fish, to be checked against their equations.

Fits sample the versions in `fast`, which the tests hold to these densities. The page and the report show each function
here as it is written, so its numbers are spelled out.
"""
