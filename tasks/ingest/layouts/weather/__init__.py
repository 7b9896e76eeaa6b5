"""Weather: plain tables, and the files of loggers and weather services."""
