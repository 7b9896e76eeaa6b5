"""The table of actions that the logs and SCADA suggest."""

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.actions import OPERATING_ACTIONS
from windledger.tasks.derive.actions.energy import curve_actions, limit_actions
from windledger.tasks.derive.actions.faults import fault_actions
from windledger.tasks.derive.actions.recent import recent_faults, recent_turbines
from windledger.warehouse.workspace import Workspace


def derive_actions(work: Workspace, settings: ProjectSettings) -> None:
    turbines = recent_turbines(work, settings)
    found = []
    if turbines["logged_years"].is_not_null().any():
        faults, peers = recent_faults(work, turbines), work.frame("peer_comparison")
        found += fault_actions(faults, turbines, peers, settings.timezone)
    if work.months("scada"):
        found += [limit_actions(work, turbines), curve_actions(work, turbines)]
    names = OPERATING_ACTIONS.names
    rows = [OPERATING_ACTIONS.empty(), *(f.select(n for n in names if n in f) for f in found)]
    # Losses in hours of negative prices can outweigh the others.
    is_gain = (pl.col("value_per_year") >= 0).fill_null(True)
    work.put(OPERATING_ACTIONS, pl.concat(rows, how="diagonal_relaxed").filter(is_gain))
