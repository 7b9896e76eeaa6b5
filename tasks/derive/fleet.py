"""The turbines that every other derivation is about."""

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.operations import FLEET, SCOPE_MEMBERS
from windledger.warehouse.workspace import Workspace


def derive_fleet(work: Workspace, settings: ProjectSettings) -> None:
    """List the turbines and the scopes that they belong to."""
    fleet = work.put(FLEET, work.run("fleet"))
    work.put(SCOPE_MEMBERS, work.run("scope_members"))
    if fleet.height and not work.snapshot.has("turbines"):
        work.notice(
            "turbines",
            "missing",
            "There is no turbine list, so farms, models, ratings and commissioning dates are "
            "unknown. Put one in inbox/turbines/ with turbine_id and rated_power_kw.",
        )
