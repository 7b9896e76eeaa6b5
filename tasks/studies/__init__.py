"""The studies: a folder for each kind, beside `answering` and `observed`, which all share."""

from windledger.schemas.studies import STUDY_KINDS


def package_of(kind: str) -> str:
    """Where the kind's `study.py`, `charts.py`, `sql/` and `example.toml` are."""
    return f"{__name__}.{STUDY_KINDS[kind].folder}"
