"""Running decision studies on given numbers and observed data."""
