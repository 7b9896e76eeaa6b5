"""When to renew a turbine, and with which parts: the study file and the result tables."""
