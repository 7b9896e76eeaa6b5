"""Windledger: from wind farm logs to failure rates, downtime and investment decisions."""
