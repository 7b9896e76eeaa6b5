"""Each turbine's yield in a year of long-term wind."""

from datetime import timedelta
from itertools import chain

import numpy as np
import polars as pl

from windledger.models.constants import HOURS_PER_YEAR
from windledger.schemas.tables.wind import LONG_TERM_YIELD
from windledger.tasks.derive.energy.month import at_standard_density
from windledger.tasks.derive.energy.potential import Curves
from windledger.tasks.derive.energy.valuation import ENOUGH_KNOWN
from windledger.tasks.derive.timeline.series import floats
from windledger.tasks.derive.wind.states import SCOPE
from windledger.warehouse.workspace import Workspace


def gone_turbines(work: Workspace) -> set[str]:
    """The turbines that were decommissioned by the day on which the fleet's records end.

    The clock is not asked, so that the same files always give the same yield.
    """
    ending = work.frame("fleet").drop_nulls("decommissioned")
    if ending.is_empty():
        return set()
    newest = (
        work.months(table)[-1].scan().select(pl.max(time)).collect().item()
        for table, time in (("scada", "timestamp"), ("events", "started_at"))
        if work.months(table)
    )
    stated = (
        work.frame(table)[time].top_k(1)
        for table, time in (("log_periods", "period_end"), ("meter", "timestamp"))
    )
    end = max([*newest, *chain(*stated)]) + timedelta(days=1)
    return set(ending.filter(pl.col("decommissioned") <= end)["turbine_id"])


def long_term_yields(work: Workspace, speeds: pl.DataFrame) -> pl.DataFrame:
    """A turbine without wind of its own takes its farm's."""
    curves, winds = Curves(work), speeds.partition_by(SCOPE, as_dict=True)
    corrections, fits = (
        work.frame(name).rows_by_key(SCOPE, named=True, unique=True)
        for name in ("long_term_wind", "wind_fits")
    )
    losses = work.run("yield_losses", enough=ENOUGH_KNOWN)
    uptime = losses.rows_by_key("turbine_id", named=True, unique=True)
    gone = gone_turbines(work)
    rows: list[dict[str, object]] = []
    for source, turbine, farm in (
        work.frame("numbered_fleet").select("source", "turbine_id", "farm").rows()
    ):
        if turbine in gone:
            rows.append({"turbine_id": turbine, "reason": "it is decommissioned"})
            continue
        row: dict[str, object] = {"turbine_id": turbine, "curve_basis": curves.basis[source]}
        row |= uptime.get(turbine, {"reason": "its availability is unknown"})
        scopes = [scope for scope in (("turbine", turbine), ("farm", farm)) if scope in corrections]
        if scope := next((scope for scope in scopes if scope in winds), None):
            row |= {
                "wind_scope": scope[0],
                "long_term_mean_ms": corrections[scope]["long_term_mean_ms"],
            }
        if scope is None:
            row["reason"] = (
                corrections[scopes[0]]["reason"] if scopes else "its farm has no measured wind"
            )
        elif not row["curve_basis"]:
            row["reason"] = "it has no power curve that reaches rated power"
        else:
            hours = floats(winds[scope], "hours")
            density = np.full(len(hours), fits[scope]["air_density_kg_m3"] or np.nan)
            wind = at_standard_density(floats(winds[scope], "speed_h") / hours, density)
            power = np.average(curves.at(np.full(len(wind), source), wind), weights=hours)
            row["gross_mwh_per_year"] = float(power) * HOURS_PER_YEAR / 1000
        rows.append(row)
    net = pl.col("gross_mwh_per_year") * pl.col("availability")
    return LONG_TERM_YIELD.frame(rows).with_columns(net_mwh_per_year=net)
