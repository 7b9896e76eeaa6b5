"""Whether condition monitoring pays: the mathematics."""
