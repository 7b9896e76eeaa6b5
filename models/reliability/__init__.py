"""Failure rates, lifetimes and trends, and how sure they are."""
