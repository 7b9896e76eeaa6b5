"""From event logs to failures, rates and lifetimes."""
