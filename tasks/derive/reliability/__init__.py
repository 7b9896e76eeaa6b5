"""From failures to rates, lifetimes, trends and the forecast."""
