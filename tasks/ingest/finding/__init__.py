"""1. Finding the files in the inbox that a run has to read."""
