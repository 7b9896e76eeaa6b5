"""Which units meet a demand at least cost: the study file and the result tables."""
