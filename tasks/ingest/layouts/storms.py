"""A list of storms."""

from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.time_columns import time_binding
from windledger.tasks.ingest.plan import Plan, Series


def plain(columns: Columns) -> Plan:
    series = Series(columns.bind("storm_id", "peak_wind_ms", "latitude", "longitude", "duration_h"))
    if time := time_binding(columns, "timestamp"):
        series.bindings["timestamp"] = time
    columns.require(series, "timestamp")
    columns.require(series, "peak_wind_ms")
    columns.name(series, "site", columns.source.site)
    return Plan("storm list", columns.header, [series])
