"""A simulated fleet to try the product on."""
