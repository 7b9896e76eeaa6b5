"""What all studies share: a value that is assumed, or observed in the project's tables."""
