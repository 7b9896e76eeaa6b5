"""Costs from work orders, the value of energy from prices, and what the meter adds to SCADA."""
