"""An offshore farm's life-cycle cost: inputs, answer, finding and charts."""
