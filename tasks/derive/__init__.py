"""Deriving failures, availability, energy and wind from stored rows."""
