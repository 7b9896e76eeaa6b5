"""The mathematics, on NumPy and SciPy: no files, SQL or Prefect."""
