"""The store: immutable Parquet files, and the manifest that says what they are."""
