"""An offshore farm's life-cycle cost: the mathematics."""
