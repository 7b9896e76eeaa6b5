"""An offshore farm's life-cycle cost: the study file and the result tables."""
