"""How many turbines a required energy needs: the study file and the result tables."""
