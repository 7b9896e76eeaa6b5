"""Which units meet a demand at least cost: inputs, answer, finding and charts."""
