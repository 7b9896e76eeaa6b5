"""Logs without any row, which name no turbine, as periods of the turbines of their folder."""

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.inputs import LOG_PERIODS, QUIET_PERIODS
from windledger.warehouse.workspace import Workspace


def add_quiet_periods(work: Workspace, settings: ProjectSettings) -> None:
    """Later steps see them as rows of `log_periods`, of the type of the folder's other logs."""
    quiet = work.frame(QUIET_PERIODS.name)
    if quiet.is_empty():
        return
    logs = work.frame(LOG_PERIODS.name)
    folder = pl.col("file").str.replace(r"/[^/]*$", "").alias("folder")
    named = logs.filter("fleet_wide").select(folder, "turbine_id", "log_type", "fleet_wide")
    added = quiet.with_columns(folder).join(named.unique(), on="folder").drop("folder")
    added = added.sort("file", "turbine_id", "log_type")
    work.draft(LOG_PERIODS.name, pl.concat([logs, added], how="diagonal"))
