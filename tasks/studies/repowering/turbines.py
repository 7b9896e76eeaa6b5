"""The real turbines that a repowering study gives due dates, and how old their systems are."""

from collections.abc import Iterable

import polars as pl

from windledger.schemas.components import component_named
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.repowering.settings import RepoweringSettings, VersionSettings
from windledger.schemas.tables.lifetimes import PART_LIVES
from windledger.schemas.tables.operations import FLEET
from windledger.tasks.studies.observed.evidence import Evidence


def running_turbines(settings: RepoweringSettings, evidence: Evidence) -> pl.DataFrame:
    """Those that the file names; else those whose data it uses; else the whole fleet.

    `age_from` is when the oldest part of the system was installed. `new_parts` counts those that
    have been replaced since commissioning, and `renewed` says whether all have.
    """
    sources = settings.turbines
    if sources is None:
        sources = tuple(
            source
            for versions in settings.components.values()
            for source in _sources(versions)
            if source.scope not in ("site", "benchmark")
        ) or (Observed(scope="fleet"),)
    scopes = {(source.scope, source.id): source for source in sources}
    parts = frozenset(
        next(filter(None, (source.component for source in _sources(versions))), name)
        for name, versions in settings.components.items()
    )

    def read() -> pl.DataFrame:
        named = (evidence.turbines("turbines", source) for source in scopes.values())
        ended = pl.col("decommissioned").dt.date() <= evidence.today
        everyone = pl.concat([FLEET.empty(), *named]).unique("turbine_id")
        running = everyone.filter(~ended.fill_null(False))
        lives = evidence.data.table("part_lives") if running.height else PART_LIVES.empty()
        return _with_ages(running, lives, set(map(component_named, parts))).sort("turbine_id")

    return evidence.data.once(("running turbines", parts, frozenset(scopes)), read)


def _sources(versions: Iterable[VersionSettings]) -> list[Observed]:
    lives = ((v.lifetime, v.reliability, v.failure_rate_per_year) for v in versions)
    return [source for ways in lives for source in ways if isinstance(source, Observed)]


def _with_ages(turbines: pl.DataFrame, lives: pl.DataFrame, parts: set[str]) -> pl.DataFrame:
    replaced = (
        lives.filter(pl.col("component").is_in(parts))
        .join(turbines.select("turbine_id", "commissioned"), on="turbine_id")
        .filter((pl.col("installed_at") > pl.col("commissioned")).fill_null(True))
        .group_by("turbine_id", "component")
        .agg(pl.max("installed_at"))
        .group_by("turbine_id")
        .agg(pl.min("installed_at"), new_parts=pl.len())
    )
    new_parts = pl.col("new_parts").fill_null(0)
    renewed = new_parts == len(parts)
    return turbines.join(replaced, on="turbine_id", how="left").select(
        "turbine_id",
        new_parts,
        renewed=renewed,
        age_from=pl.when(renewed).then("installed_at").otherwise("commissioned"),
    )
