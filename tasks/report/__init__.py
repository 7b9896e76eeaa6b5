"""Findings, the report page and the workbook."""
