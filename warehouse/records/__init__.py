"""Making one set of records from the rows of many files, a period at a time."""
