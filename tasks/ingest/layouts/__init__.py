"""4. The layouts of each kind of file.

A layout is a function from a header's `Columns` to a `Plan`, or to None if the table is not its
own. They are tried in order, and the last of each kind reads any plain table.
"""

from collections.abc import Callable

from windledger.tasks.ingest.layouts import (
    campbell,
    curves,
    greenbyte,
    ibtracs,
    scada,
    storms,
    summaries,
    trade,
    turbines,
    work_orders,
)
from windledger.tasks.ingest.layouts.logs.plain import plain_log
from windledger.tasks.ingest.layouts.weather import dwd, ndbc, nrg, open_meteo
from windledger.tasks.ingest.layouts.weather.plain import plain_weather
from windledger.tasks.ingest.naming.interval_ends import times_mark_end
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.time_columns import zone_column
from windledger.tasks.ingest.plan import Plan

_VENDORS: dict[str, tuple[Callable[[Columns], Plan | None], ...]] = {
    "turbines": (greenbyte.turbine_list,),
    "scada": (greenbyte.turbine_data, campbell.toa5, scada.by_signal, scada.wide),
    "weather": (campbell.toa5, nrg.export, ndbc.buoy, dwd.station, open_meteo.export),
    "events": (greenbyte.status,),
    "failure_summaries": (summaries.across,),
    "power_curves": (curves.speeds_across, curves.models_across),
    "storms": (ibtracs.tracks,),
}
_PLAIN: dict[str, Callable[[Columns], Plan]] = {
    "turbines": turbines.plain,
    "scada": scada.plain,
    "weather": plain_weather,
    "events": plain_log,
    "failure_summaries": summaries.plain,
    "power_curves": curves.plain,
    "storms": storms.plain,
    "work_orders": work_orders.plain,
    "prices": trade.prices,
    "meter": trade.meter,
}


def plan_for(columns: Columns) -> Plan:
    plans = (layout(columns) for layout in _VENDORS.get(columns.kind, ()))
    plan = next(filter(None, plans), None) or _PLAIN[columns.kind](columns)
    plan.timezone = plan.timezone or zone_column(columns, plan)
    plan.marks_end = times_mark_end(columns, plan)
    plan.notes = list(dict.fromkeys((*columns.notes, *plan.notes)))
    plan.doubts = list(dict.fromkeys((*columns.doubts, *plan.doubts)))
    return plan
