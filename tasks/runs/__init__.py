"""A run's hold on the store: its lock, its checks, and its record after a crash."""
