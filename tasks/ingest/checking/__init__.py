"""6. Holding records against their contract, and a file against itself."""
