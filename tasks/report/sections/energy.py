"""Availability, and the energy that stops lost."""

from collections.abc import Iterator
from operator import itemgetter

from windledger.schemas.components import UNASSIGNED
from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import Row, capital, percent
from windledger.tasks.report.visuals import Chart, Key, Listing, Result, Source, Visual
from windledger.tasks.wording.phrases import money, spoken

_SHADES = {1.0: f.BAND, 0.9: "#f0c794", 0.8: "#cf7048", 0.7: "#7c2d22"}
_DARKEST = min(_SHADES)
_MOST_LINES = 5


def availability(source: Source) -> Iterator[Visual]:
    if (months := source.ask("availability_by_month")).known("time_based"):
        yield _by_month(months)
    if len(set((years := source.ask("availability_by_year"))["year"])) > 1:
        yield _by_year(years)
    if (farms := source.ask("farms")).frame.height > 1:
        total = farms["farms"][0]
        yield Listing(
            "Farms",
            f"The {farms.frame.height} least available of {total}."
            if total > farms.frame.height
            else "The least available first, over the whole record.",
            farms,
            {
                "Farm": itemgetter("farm"),
                "Turbines": itemgetter("turbines"),
                "Available": lambda row: percent(row["time_based"], 1),
                "Failures a turbine-year": itemgetter("rate_per_year"),
            },
            wide=False,
        )


def _by_month(months: Result) -> Chart:
    turbines = list(dict.fromkeys(months["turbine_id"]))
    numbers = [12 * month.year + month.month - 1 for month in months["month"]]
    columns = [f"{n // 12}-{n % 12 + 1:02}" for n in range(min(numbers), max(numbers) + 1)]
    found = {(r["turbine_id"], f"{r['month']:%Y-%m}"): r["time_based"] for r in months.rows}
    shares = [[found.get((turbine, month)) for month in columns] for turbine in turbines]
    trace = {
        "type": "heatmap",
        "x": list(range(len(columns))),
        "z": [[share and round(share, 4) for share in row] for row in shares],
        "hovertext": [
            [
                f"{f.plain(name)}, {month}: {share or 0:.1%}"
                for month, share in zip(columns, row, strict=True)
            ]
            for name, row in zip(turbines, shares, strict=True)
        ],
        "hoverinfo": "text",
        "hoverongaps": False,
        "zmin": _DARKEST,
        "zmax": 1,
        "colorscale": [[(at - _DARKEST) / (1 - _DARKEST), _SHADES[at]] for at in sorted(_SHADES)],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
    }
    if len(columns) > 24:
        ticks = {i: month[:4] for i, month in enumerate(columns) if month.endswith("-01")}
    else:
        ticks = dict(list(enumerate(columns))[:: (len(columns) + 3) // 4])
    x = f.axis("Month", tickvals=list(ticks), ticktext=list(ticks.values()), ticks="outside")
    layout = f.plane(
        x | {"showgrid": False, "zeroline": False, "tickcolor": f.PALE},
        f.label_axis(turbines, 16) | {"ticks": ""},
        height=f.rows_height(len(turbines), 15 if len(turbines) > 12 else 26),
    )
    note = "Share of the time available, counting every stop. White is unknown."
    if (total := months["turbines"][0]) > len(turbines):
        note += f" These are the {len(turbines)} least available of {total:,} turbines."
    keys = [Key(f"{at:.0%}" + " or less" * (at == _DARKEST), c) for at, c in _SHADES.items()]
    return Chart(
        "Availability by turbine and month", note, months, [trace], layout, keys, wide=True
    )


def _by_year(years: Result) -> Chart:
    farms = years.where(scope="farm").split("scope_id")
    series = farms if 1 < len(farms) <= _MOST_LINES else {"Fleet": years.where(scope="fleet")}
    traces, keys = [], []
    for (name, rows), colour in zip(series.items(), f.SERIES, strict=False):
        x, y = rows["year"], rows["time_based"]
        tips = (f"{name}, {row['year']}: {row['time_based']:.1%}" for row in rows.rows)
        traces += [f.line(x, y, colour), f.dots(x, y, colour) | f.hover(tips)]
        keys.append(Key(name, colour, "line"))
    layout = f.plane(
        f.whole_axis("Year", years["year"]), f.axis("Time available (%)", tickformat=".4~%")
    )
    note = "Every stop counts. The first and the last year may be incomplete."
    return Chart("Availability by year", note, years, traces, layout, keys)


def losses(source: Source) -> Iterator[Visual]:
    for column, query, what in (
        ("category", "loss_by_category", "by kind of stop"),
        ("component", "loss_by_component", "in forced outages, by component"),
    ):
        result = source.ask(query)
        if any(result["lost_energy_mwh"]):
            yield _lost_energy(result, column, what, source.currency)
        elif column == "category" and any(result["downtime_h"]):
            known = result.where(curtailed_h=0).known("downtime_h")
            labels = [capital(spoken(name)) for name in known[column]]
            note = "The energy that these stops lost is not known."
            drawn = f.ranking(labels, known["downtime_h"], "Downtime (h)")
            yield Chart(f"Downtime {what}", note, result, *drawn)


def _lost_energy(result: Result, column: str, what: str, currency: str) -> Chart:
    def remark(row: Row) -> str:
        worth = f"Worth {money(row['lost_revenue'], currency)}\n" if row["lost_revenue"] else ""
        if row.get("curtailed_h"):
            return f"{worth}{f.figure(row['curtailed_h'])} h at reduced power"
        return f"{worth}{f.figure(row['downtime_h'])} h of downtime"

    known = result.known("lost_energy_mwh")
    divisor, unit = (1e3, "GWh") if max(known["lost_energy_mwh"]) >= 1e4 else (1, "MWh")
    drawn = f.ranking(
        [capital(spoken(name)) for name in known[column]],
        [mwh / divisor for mwh in known["lost_energy_mwh"]],
        f"Lost energy ({unit})",
        [f.PALE if name == UNASSIGNED else f.BLUE for name in known[column]],
        [remark(row) for row in known.rows],
    )
    note = "Over the whole record, as far as it could be estimated."
    return Chart(f"Lost energy {what}", note, result, *drawn)
