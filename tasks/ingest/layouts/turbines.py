"""A turbine list."""

from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Binding, Plan, Series


def plain(columns: Columns) -> Plan:
    series = Series(
        columns.bind(
            *("turbine_id", "rated_power_kw", "farm", "manufacturer", "hub_height_m"),
            *("rotor_diameter_m", "latitude", "longitude", "elevation_m"),
            *("commissioned", "decommissioned"),
        )
    )
    columns.require(series, "turbine_id")
    columns.require(series, "rated_power_kw")
    columns.name(series, "model", columns.source.model)
    # Whatever else could have been the id is another name for the turbine.
    names = [*columns.found.get("aliases", ()), *columns.found.get("turbine_id", ())]
    names = [n for n in names if n.position not in series.bindings["turbine_id"].positions]
    names = [n for n in names if n.match.field == "aliases" or n.name.lower() != "id"]
    if "aliases" in columns.mapped:
        series.bindings["aliases"] = columns.mapped["aliases"]
    elif names:
        label = " + ".join(each.name for each in names)
        series.bindings["aliases"] = Binding(tuple(each.position for each in names), label)
    return Plan("turbine list", columns.header, [series])
