"""Contracts for tables, project files and study files."""
