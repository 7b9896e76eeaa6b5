"""5. Parsing cells into numbers, times and words, and completing each kind of record."""
