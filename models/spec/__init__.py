"""What decides a fit besides its data: the curve, the error process and the priors."""
