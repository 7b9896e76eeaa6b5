"""The wind, and the power that turbines make of it."""

from collections.abc import Iterator

from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import Row
from windledger.tasks.report.visuals import Chart, Key, Result, Source, Visual
from windledger.tasks.wording.phrases import number

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def _among(subjects: Result, plural: str) -> str:
    shown, total = subjects.frame.height, int(subjects["total"][0])
    return f" Of {total:,} {plural}, the {shown} with the most data are shown." * (total > shown)


def wind(source: Source) -> Iterator[Visual]:
    places = source.ask("wind_places")
    for position, place in enumerate(places.rows):
        where = {"scope": place["scope"], "id": place["scope_id"]}
        names = {"fleet": "the turbines", "site": f"the weather site {place['scope_id']}"}
        name: str = names.get(place["scope"]) or place["scope_id"]
        if states := source.ask("wind_distribution", **where):
            yield _distribution(name, place, states, _among(places, "places") * (position == 0))
        if sectors := source.ask("wind_rose", **where):
            yield _rose(name, sectors)


def _distribution(name: str, fit: Row, states: Result, remark: str) -> Chart:
    speeds, shares = states["speed_ms"], states["probability"]
    tips = (f"Around {number(v)} m/s: {p:.1%}" for v, p in zip(speeds, shares, strict=True))
    traces = [
        {"type": "bar", "x": speeds, "y": shares, "marker": {"color": f.LIGHT_BLUE}} | f.hover(tips)
    ]
    keys = [Key("Measured", f.LIGHT_BLUE)]
    if fit["shape"]:
        traces.append(
            f.line(speeds, states["weibull_probability"], f.INK, shape="spline", width=1.5)
        )
        label = f"Weibull fit: shape {number(fit['shape'])}, scale {number(fit['scale_ms'])} m/s"
        keys.append(Key(label, f.INK, "line"))
    return Chart(
        f"Wind speed at {name}",
        f"The mean is {fit['mean_speed_ms']:.1f} m/s, over {number(fit['hours'])} h of "
        f"measurements.{remark}",
        states,
        traces,
        f.plane(
            f.axis("Wind speed (m/s)", rangemode="tozero"),
            f.axis("Share of the time (%)", tickformat=".0%"),
            bargap=0.12,
        ),
        keys,
    )


def _rose(name: str, sectors: Result) -> Chart:
    tips = (
        f"From {row['sector_deg']:.0f}°: {row['probability']:.1%}\n"
        f"Mean {f.figure(row['mean_speed_ms'])} m/s"
        for row in sectors.rows
    )
    trace = {
        "type": "barpolar",
        "theta": sectors["sector_deg"],
        "r": sectors["probability"],
        "width": 27,
        "marker": {"color": f.LIGHT_BLUE},
    }
    # The scale runs through the emptiest sector, where it covers least.
    emptiest = min(sectors.rows, key=lambda row: row["probability"])["sector_deg"]
    angle = 15 if emptiest < 180 else 165
    longest = max(sectors["probability"])
    step = 0.05 if longest < 0.22 else 0.1 if longest < 0.45 else 0.25
    rings = [step * ring for ring in range(1, int(longest / step) + 1)]
    polar = {
        "angularaxis": {
            "direction": "clockwise",
            "tickvals": list(range(0, 360, 45)),
            "ticktext": _COMPASS,
            "gridcolor": f.RULE,
            "linecolor": f.PALE,
            "ticks": "",
        },
        "radialaxis": {
            "tickformat": ".0%",
            "tickvals": rings,
            "range": [0, 1.15 * longest],
            "gridcolor": f.RULE,
            "showline": False,
            "ticks": "",
            "angle": angle,
            "tickangle": angle,
            "tickfont": {"size": 11, "color": f.INK},
        },
    }
    layout = {"height": 310, "polar": polar, "margin": dict.fromkeys("lrtb", 28)}
    note = "Share of the time (%) by the direction that the wind comes from."
    return Chart(f"Wind rose of {name}", note, sectors, [trace | f.hover(tips)], layout)


def power_curves(source: Source) -> Iterator[Visual]:
    subjects = source.ask("curve_subjects")
    for place, subject in enumerate(subjects.rows):
        curve = source.ask("power_curve", scope=subject["scope"], id=subject["scope_id"])
        yield _curve(subject["scope_id"], curve, _among(subjects, "curves") * (place == 0))


def _curve(name: str, curve: Result, remark: str) -> Chart:
    speeds, power = curve["wind_speed_ms"], curve["power_kw"]
    tips = (
        f"{row['wind_speed_ms']:.1f} m/s: {row['power_kw']:,.0f} kW\n{number(row['hours'])} h"
        for row in curve.rows
    )
    traces, keys = [], [Key("Measured", f.BLUE, "circle")]
    if (spread := curve.known("lowest_kw"))["lowest_kw"] != spread["highest_kw"]:
        traces.append(f.band(spread["wind_speed_ms"], spread["lowest_kw"], spread["highest_kw"]))
        keys.append(Key("Lowest to highest turbine", f.BAND))
    if curve.known("reference_power_kw"):
        traces.append(f.line(speeds, curve["reference_power_kw"], f.INK, width=1.2))
        keys.append(Key("Reference curve", f.INK, "line"))
    return Chart(
        f"Power curve of {name}",
        f"Normal operation only, against the turbines' own wind measurement.{remark}",
        curve,
        [*traces, f.dots(speeds, power, f.BLUE, size=5) | f.hover(tips)],
        f.plane(
            f.axis("Wind speed (m/s)", rangemode="tozero", showgrid=False), f.axis("Power (kW)")
        ),
        keys,
    )
