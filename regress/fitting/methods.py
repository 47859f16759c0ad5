"""The names of the optimisers, and their default limit. A spec is read with these, without importing any optimiser."""

TRUST_REGION = "trust-region"
LEVENBERG_MARQUARDT = "levenberg-marquardt"
METHODS = (TRUST_REGION, LEVENBERG_MARQUARDT)  # the first is the default

MOST_EVALUATIONS = 2000  # chosen by trial
