"""Matching the owner's corrections to incidents."""

from datetime import datetime

import polars as pl

from windledger.schemas.names import name_key, suggestion
from windledger.schemas.tables.incidents import CORRECTIONS
from windledger.tasks.project.corrections import CORRECTED
from windledger.tasks.wording.phrases import listed
from windledger.warehouse.workspace import Workspace


def corrected(work: Workspace, stops: pl.DataFrame) -> pl.DataFrame:
    """The stops with what the owner says of their incident. For each cell, the last line wins."""
    matched = work.put(CORRECTIONS, _matched(work, stops))
    says = (
        matched.drop_nulls("incident_id")
        .group_by("incident_id")
        .agg(
            pl.col(CORRECTED).last(ignore_nulls=True).name.prefix("corrected_"),
            correction_line=pl.col("line").filter(pl.col("cause").is_not_null()).last(),
        )
    )
    stops = stops.join(says, on="incident_id", how="left", maintain_order="left")
    part, replaced = pl.col("corrected_component"), pl.col("corrected_replacement")
    # One part is replaced, in the incident's longest stop.
    length = pl.col("end") - pl.col("start")
    longest = pl.col("row") == pl.col("row").sort_by(length, "row").last().over("incident_id")
    return stops.with_columns(
        component=pl.coalesce(part, "component"),
        component_source=pl.when(part.is_null())
        .then("component_source")
        .otherwise(pl.lit("correction")),
        replacement=pl.when(replaced.is_null()).then("replacement").otherwise(replaced & longest),
    )


def _matched(work: Workspace, stops: pl.DataFrame) -> pl.DataFrame:
    corrections = work.frame("corrections")
    if corrections.is_empty():
        return corrections
    aliases = work.frame("turbines").select("turbine_id", "aliases").drop_nulls().rows()
    ids = {name_key(alias): id_ for id_, names in aliases for alias in names.split("|")}
    ids |= {name_key(id_): id_ for id_ in work.frame("fleet")["turbine_id"]}
    incidents = (
        stops.drop_nulls("incident_id")
        .group_by("incident_id", "turbine_id")
        .agg(pl.min("start"), pl.max("end"))
        .sort("incident_id")
        .partition_by("turbine_id", as_dict=True)
    )
    found = []
    for row in corrections.iter_rows(named=True):
        turbine = ids.get(name_key(row["turbine"]))
        if turbine is None:
            hint = suggestion(row["turbine"], set(ids.values()))
            outcome: int | str = f"the fleet has no turbine '{row['turbine']}'. {hint}"
        elif (turbine,) not in incidents:
            outcome = f"{turbine} has no incident at all. Check the turbine's name."
        else:
            outcome = _incident_at(incidents[turbine,], row["earliest"], row["latest"])
        if isinstance(outcome, str):
            place = f"corrections.csv, line {row['line']}"
            work.notice("corrections", "warning", f"{place} is not applied: {outcome}")
        found.append(None if isinstance(outcome, str) else outcome)
    return corrections.with_columns(incident_id=pl.Series(found, dtype=pl.Int64))


def _incident_at(incidents: pl.DataFrame, earliest: datetime, latest: datetime) -> int | str:
    """The number of the one incident that this time touches, or else why there is none."""
    start, end = pl.col("start"), pl.col("end")
    written = start.dt.strftime("%Y-%m-%dT%H:%MZ")
    touching = incidents.filter(start < latest, end >= earliest)
    if touching.height == 1:
        return int(touching["incident_id"][0])
    if touching.height:
        starts = touching.select(written).to_series().to_list()
        return f"several incidents fit that time. Give one of their starts: {listed(starts)}."
    away = pl.max_horizontal(start - latest, earliest - end)
    nearest = incidents.select(written.sort_by(away).first()).item()
    return (
        f"{incidents['turbine_id'][0]} has no incident at that time. The nearest begins at "
        f"{nearest}. A time without a zone is in the project's."
    )
