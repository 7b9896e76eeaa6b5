"""Living with file systems: whole writes, passing faults, and what a fault means."""
