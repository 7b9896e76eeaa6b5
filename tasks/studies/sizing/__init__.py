"""How many turbines a required energy needs: inputs, answer, finding and charts."""
