"""How many turbines a required energy needs: the mathematics."""
