"""Power curves: a row for each wind speed, a row for each model, or a column for each model."""

import re

from windledger.tasks.ingest.naming.headings import unit_in
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.plan import Binding, Plan, Series

_SPEED = re.compile(r"(\d\d?(?:[.,]\d+)?) ?(?:m/s)?")
_STANDARD_AIR = re.compile(r"(?i)^(\W*(rho|ρ)\W*)?1[.,]225(?!\d)")
_FEWEST_SPEEDS = 3


def plain(columns: Columns) -> Plan:
    series = Series(columns.bind("wind_speed_ms", "power_kw"))
    columns.require(series, "wind_speed_ms")
    columns.require(series, "power_kw")
    columns.name(series, "model", columns.source.model, columns.stem)
    return Plan("power curve", columns.header, [series])


def _power(columns: Columns, position: int) -> Binding:
    name = columns.header.names[position]
    return Binding((position,), name, unit_in("power_kw", name, columns.header.units[position]))


def speeds_across(columns: Columns) -> Plan | None:
    names = columns.header.names
    speeds = {at: found[1] for at in columns.others if (found := _SPEED.fullmatch(names[at]))}
    if len(speeds) < _FEWEST_SPEEDS or columns.has("wind_speed_ms") or 0 in speeds:
        return None
    model = columns.one("model") or Binding((0,), names[0])
    series = [
        Series(
            {"model": model, "power_kw": _power(columns, position)},
            {"wind_speed_ms": float(speed.replace(",", "."))},
        )
        for position, speed in speeds.items()
    ]
    return Plan("power curves, a row for each model", columns.header, series, sparse="power_kw")


def _in_standard_air(columns: Columns, position: int) -> Plan:
    """Makers give one model's curve for several air densities."""
    series = Series(columns.bind("wind_speed_ms") | {"power_kw": _power(columns, position)})
    columns.name(series, "model", columns.source.model, columns.stem)
    columns.notes.append("Of the air densities, 1.225 kg/m³ is read.")
    return Plan("power curve", columns.header, [series])


def models_across(columns: Columns) -> Plan | None:
    if columns.has("power_kw") or columns.has("model") or not columns.has("wind_speed_ms"):
        return None
    # Names of turbine types have digits; coefficients such as Cp and Ct have none.
    models = [at for at in columns.others if re.search(r"\d", columns.header.names[at])]
    if standard := [at for at in models if _STANDARD_AIR.search(columns.header.names[at])]:
        return _in_standard_air(columns, standard[0])
    series = [
        Series(
            columns.bind("wind_speed_ms") | {"power_kw": _power(columns, position)},
            {"model": re.sub(r"\s*[(\[]\w+[)\]]$", "", columns.header.names[position])},
        )
        for position in models
    ]
    layout = "power curves, a column for each model"
    return Plan(layout, columns.header, series, sparse="power_kw") if series else None
