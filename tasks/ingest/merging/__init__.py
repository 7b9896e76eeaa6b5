"""7. Merging the rows into the store, and accounting for every file."""
