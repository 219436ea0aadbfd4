"""The methods besides the Bayesian fit. Each takes a table and the years to use.

>>> table, spec, _ = escgoal.example("pws-chum")
>>> escgoal.methods.risk(table, spec.years).balance(0.9).threshold
"""

from escgoal.methods.broods import markov, mle
from escgoal.methods.escapement import percentile, risk, split
from escgoal.methods.support import supported_methods
from models.likelihood_profile import likelihood_profile

__all__ = ["likelihood_profile", "markov", "mle", "percentile", "risk", "split", "supported_methods"]
