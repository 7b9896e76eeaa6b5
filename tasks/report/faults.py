"""Faults in presenting results. They make a run partial, and never cost it the results."""

import polars as pl

FAULTS = (Exception, pl.exceptions.PanicException)


def fault_message(what: str, error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{what}: {error.strerror or error}. Free some disk space or mend the permissions."
    return f"{what}: it hit a fault in Windledger ({error!r}). Please report it."
