"""Failures by component and by year, and the lifetimes of parts."""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from windledger.schemas.components import UNASSIGNED
from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import Row, capital
from windledger.tasks.report.visuals import Chart, Key, Listing, Result, Source, Spec, Visual
from windledger.tasks.wording.phrases import counted, number, spoken

_MOST_COMPONENTS = 20
_MARKS = ((f.INK, "diamond"), (f.GREEN, "circle"), (f.RED, "square"))
_PANELS = {
    "rate_per_year": "Failures\na turbine-year",
    "downtime_h_per_year": "Downtime\n(h a turbine-year)",
}


def failures(source: Source) -> Iterator[Visual]:
    if rates := source.ask("component_rates"):
        yield _rate_and_downtime(rates)
    if (years := source.ask("rate_by_year")).frame.height > 1:
        yield _by_year(years)
    if (turbines := source.ask("worst_turbines")).frame.height > 1:
        yield Listing(
            "Turbines with the most failure downtime",
            "Failures and downtime are for one year of operation.",
            turbines,
            {
                "Turbine": itemgetter("turbine_id"),
                "Failures": itemgetter("rate_per_year"),
                "Downtime (h)": itemgetter("downtime_h_per_year"),
            },
            wide=False,
        )


def _rate_and_downtime(rates: Result) -> Chart:
    """The first series is drawn as bars: the fleet, or without one the largest benchmark."""
    (name, main), *others = rates.split("series").items()
    components = list(dict.fromkeys(rates["component"]))[:_MOST_COMPONENTS]
    labels = [capital(spoken(component)) for component in components]
    panels = [column for column in _PANELS if rates.known(column)]
    traces: list[Spec] = []
    layout: Spec = {"height": f.rows_height(len(labels)) + 14, "yaxis": f.label_axis(labels)}

    def values(series: Result, column: str) -> list[float | None]:
        found = dict(zip(series["component"], series[column], strict=True))
        return [found.get(component) for component in components]

    def tips(series: str, shown: list[float | None]) -> Spec:
        return f.hover(f"{series}\n{c}: {f.figure(v)}" for c, v in zip(labels, shown, strict=True))

    for place, column in enumerate(panels):
        suffix, width = "2" * place, 1 / len(panels)
        domain = [place * (width + 0.03), 1 if place == len(panels) - 1 else width - 0.03]
        layout[f"xaxis{suffix}"] = f.axis(
            _PANELS[column], domain=domain, rangemode="tozero", tickangle=0
        )
        shown, on = values(main, column), {"xaxis": f"x{suffix}"}
        colours = [f.PALE if component == UNASSIGNED else f.LIGHT_BLUE for component in components]
        traces.append(f.bars(shown, colours) | tips(name, shown) | on)
        if column == "rate_per_year":
            ends = zip(values(main, "rate_low"), values(main, "rate_high"), strict=True)
            x = [end for pair in ends for end in (*pair, None)]
            traces.append(f.line(x, [i // 3 for i in range(len(x))], f.BLUE, width=1.5))
        for (series, rows), (colour, symbol) in zip(others, _MARKS, strict=False):
            shown, edge = values(rows, column), {"color": "white", "width": 1}
            marks = f.dots(shown, list(range(len(shown))), colour, symbol=symbol, size=9, line=edge)
            traces.append(marks | tips(series, shown) | on)
    keys = [Key(name, f.LIGHT_BLUE), Key("95% interval", f.BLUE, "line")]
    keys += [Key(series, *mark) for (series, _), mark in zip(others, _MARKS, strict=False)]
    note = "What fails most often is not always what stops a turbine longest."
    if len(panels) == 1:
        note = "The downtime of these failures is not known."
    if len(set(rates["component"])) > len(components):
        note += f" Only the first {len(components)} components are shown."
    title = "Failure rate and downtime by component"
    return Chart(title, note, rates, traces, layout | {"bargap": 0.35}, keys, wide=True)


def _by_year(years: Result) -> Chart:
    x, rate = years["year"], years["rate_per_year"]
    tips = (
        f"{row['year']}: {number(row['rate_per_year'])}\n{counted(row['failures'], 'failure')} in "
        f"{number(row['turbine_years'])} turbine-years"
        for row in years.rows
    )
    return Chart(
        "Failure rate by year",
        "A year with little data has a wide interval.",
        years,
        [
            f.band(x, years["rate_low"], years["rate_high"]),
            f.line(x, rate, f.BLUE),
            f.dots(x, rate, f.BLUE) | f.hover(tips),
        ],
        f.plane(f.whole_axis("Year", x), f.axis("Failures a turbine-year", rangemode="tozero")),
        [Key("Fleet", f.BLUE, "line"), Key("95% interval", f.BAND)],
    )


def lifetimes(source: Source) -> Iterator[Visual]:
    for component in source.ask("fitted_components")["component"]:
        if points := source.ask("survival", component=component):
            yield _survival(component, points)


def _fitted(start: Row, until: float) -> tuple[list[float], list[float]]:
    """The fit between its stored points, which are too few to make a smooth line."""
    ages = np.linspace(start["age_years"], until, 40)
    hazard = (ages / start["scale_years"]) ** start["shape"]
    return ages.tolist(), (start["fitted_survival"] * np.exp(hazard[0] - hazard)).tolist()


def _survival(component: str, points: Result) -> Chart:
    traces, keys = [], []
    for (name, rows), colour in zip(points.split("series").items(), f.SERIES, strict=False):
        fit = rows.rows[0]
        tips = (
            f"{name}\n{row['survival']:.0%} last {number(row['age_years'])} years"
            for row in rows.known("survival").rows
        )
        seen = rows.known("survival")
        traces += [
            f.line(*_fitted(fit, rows["age_years"][-1]), colour),
            f.dots(seen["age_years"], seen["survival"], colour, size=6, opacity=0.7)
            | f.hover(tips),
        ]
        life = f"mean life {number(fit['mean_life_years'], 2)} years"
        label = (
            f"{name}: {life if fit['wears_out'] else 'no clear wear-out'}, "
            f"{counted(fit['replacements'], 'replacement')}"
        )
        keys.append(Key(label, colour, "line"))
    return Chart(
        f"{capital(spoken(component))}: how long it lasts",
        "Dots are what was observed (Kaplan-Meier), lines the Weibull fit. Both count from the "
        "youngest age that the logs cover.",
        points,
        traces,
        f.plane(
            f.axis("Age of the part (years)", rangemode="tozero", showgrid=False),
            f.axis("Not yet failed (%)", range=[0, 1.03], tickformat=".0%"),
        ),
        keys,
    )
