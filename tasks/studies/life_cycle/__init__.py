"""The life cycle of an operating farm: its budget, and when to extend, rebuild or stop."""
