"""Whether condition monitoring pays: the study file and the result tables."""
