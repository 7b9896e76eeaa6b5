"""The report's charts of the repowering study."""

from collections.abc import Iterator
from itertools import cycle
from operator import itemgetter

from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import Row, percent
from windledger.tasks.report.visuals import Chart, Key, Listing, Result, Source, Spec, Visual
from windledger.tasks.wording.phrases import money, number, probability

MONEY_MEASURES = {"cost_per_year": ("Cost", "{} a turbine-year")}
_PANEL, _GAP, _STRIP_ROW = 150, 18, 32
_MOST_STRATEGIES = 12


def charts(source: Source, study: str) -> Iterator[Visual]:
    if curves := source.ask("curves", study=study):
        yield _over_age(curves, source.currency)
    if plans := source.ask("plans", study=study):
        yield Listing(
            "The best plan under each strategy",
            "Availability counts only the time that renewals take.",
            plans,
            {
                "Strategy": itemgetter("strategy"),
                "Age (years)": itemgetter("repower_age_years"),
                f"{source.currency} a turbine-year": itemgetter("cost_per_year"),
                "Available": lambda row: row["availability"] and percent(row["availability"], 2),
                "Best with probability": _how_sure,
                "Turbines overdue": itemgetter("overdue"),
                "Next due": lambda row: row["next_due"] and f"{row['next_due']:%b %Y}",
                "Remark": itemgetter("reason"),
            },
        )


def _over_age(curves: Result, currency: str) -> Chart:
    """Strategies often share a curve, so each one's feasible ages get a strip of their own."""
    strategies = list(curves.split("strategy").items())[:_MOST_STRATEGIES]
    marked = [_reference(rows) for _, rows in strategies]
    costs = [row["cost_per_year"] for row in marked]
    divisor, unit = f.money_scale(costs, currency)
    traces: list[Spec] = []
    for place, ((name, rows), colour) in enumerate(zip(strategies, cycle(f.SERIES))):
        ages, best = rows["age_years"], rows.where(optimal=True)
        tips = f.hover(_tip(name, row, currency) for row in best.rows)
        allowed = [place if feasible else None for feasible in rows["feasible"]]
        traces += [
            f.line(ages, f.scaled(rows["cost_per_year"], divisor), f.MUTED, width=1.5),
            f.line(ages, rows["availability"], f.MUTED, width=1.5) | {"yaxis": "y2"},
            f.line(ages, allowed, colour, width=6) | {"yaxis": "y3", "opacity": 0.45},
        ]
        for axis, values in (
            ("y", f.scaled(best["cost_per_year"], divisor)),
            ("y2", best["availability"]),
            ("y3", [place] * best.frame.height),
        ):
            mark = f.dots(best["age_years"], values, colour, symbol="diamond", size=10)
            traces.append(mark | tips | {"yaxis": axis, "zorder": 1})
    # Both curves run off to infinity at young ages; show the part where the choice is made.
    cheapest, most_available = min(curves["cost_per_year"]), max(curves["availability"])
    down = 2.2 * (1 - min(row["availability"] for row in marked)) or 0.01
    # A strip must not seem to end where only its curve does.
    ends = [max(rows["age_years"]) for _, rows in strategies]
    oldest = min(max(ends), max(*(1.1 * row["age_years"] for row in marked), min(ends)))
    strip = _STRIP_ROW * len(strategies)
    inner = 2 * (_PANEL + _GAP) + strip
    layout = {
        "height": inner + 60,
        "xaxis": f.axis("Age at repowering (years)", anchor="y3", range=[0, oldest]),
        "yaxis": f.axis(
            f"Cost a year\n({unit})",
            domain=[1 - _PANEL / inner, 1],
            range=[0.8 * cheapest / divisor, 1.8 * max(costs) / divisor or 1],
        ),
        "yaxis2": f.axis(
            "Time\navailable (%)",
            domain=[(strip + _GAP) / inner, (strip + _GAP + _PANEL) / inner],
            range=[max(0, 1 - down), most_available + 0.08 * down],
            tickformat=".5~%",
            nticks=5,
        ),
        "yaxis3": f.guide_axis(len(strategies)) | {"domain": [0, strip / inner]},
        "annotations": [
            f.caption(f.plain(f"Strategy “{name}”", 40), place, "y3")
            for place, (name, _) in enumerate(strategies)
        ],
    }
    note = "The strips show the ages that each strategy's limits allow, as far as its curve goes."
    if len(set(curves["strategy"])) > _MOST_STRATEGIES:
        note += f" Only {_MOST_STRATEGIES} strategies are drawn."
    keys = [Key("Best age", f.MUTED, "diamond")] * any(curves["optimal"])
    keys.append(Key("Feasible ages", f.PALE))
    return Chart("Cost and availability over age", note, curves, traces, layout, keys)


def _how_sure(plan: Row) -> str | None:
    return None if plan["probability_best"] is None else probability(plan["probability_best"])


def _reference(curve: Result) -> Row:
    """The advised point of a curve, or where none is advised, its cheapest."""
    return min((curve.where(optimal=True) or curve).rows, key=itemgetter("cost_per_year"))


def _tip(strategy: str, row: Row, currency: str) -> str:
    return (
        f"{strategy}: {number(row['age_years'])} years\n"
        f"{money(row['cost_per_year'], currency)} a year, {percent(row['availability'], 3)}"
    )
