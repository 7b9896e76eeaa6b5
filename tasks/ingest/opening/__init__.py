"""2. Opening a file of any format as a grid of cells."""
