"""What follows one large earthquake: a Bayesian ETAS of its sequence alone."""
