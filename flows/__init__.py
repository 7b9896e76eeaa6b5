"""The order of the work, its fan-out, retries and schedule."""
