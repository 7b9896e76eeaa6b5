"""The report's charts of the life-cycle study."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

from windledger.tasks.report import figures as f
from windledger.tasks.report.visuals import Chart, Key, Listing, Result, Section, Source, Visual
from windledger.tasks.wording.phrases import money, probability, spoken

MONEY_MEASURES = {
    "npv": ("Net present value", "{}"),
    "budget_cost": ("Cost over five years", "{}"),
}
_COSTS = {
    "operation_cost": ("Operation", f.LIGHT_BLUE),
    "repair_cost": ("Repairs", f.BLUE),
    "replacement_cost": ("Replacements", f.AMBER),
    "investment": ("Investment and removal", f.RED),
}


def charts(source: Source, study: str) -> Iterator[Visual]:
    currency = source.currency
    if options := source.ask("options", study=study):
        yield _options(options, currency)
    if budget := source.ask("budget", study=study).known("cost"):
        yield budget_chart(budget, currency)
    if not options:
        return
    results = source.ask("results", study=study)
    yield Listing(
        "Each option in its best year",
        f"Amounts are in {currency}. The break-even cost of 'run' is that of the extension.",
        results,
        {
            "Option": itemgetter("option"),
            "Year": lambda row: str(row["year"]),
            "Net present value": itemgetter("npv"),
            "Best with probability": lambda row: (
                None if (share := row["probability_best"]) is None else probability(share)
            ),
            "IRR": lambda row: None if row["irr"] is None else f"{row['irr']:.1%}",
            "LCOE per MWh": itemgetter("lcoe_per_mwh"),
            "Break-even price": itemgetter("break_even_price_per_mwh"),
            "Break-even cost per turbine": itemgetter("break_even_cost"),
        },
    )
    if parts := source.ask("replacements", study=study):
        yield Listing(
            "For how long a failed part is worth replacing",
            f"Against leaving the turbine standing. Amounts are in {currency}.",
            parts,
            {
                "Part": lambda row: spoken(row["component"]),
                "Turbines": itemgetter("turbines"),
                "Cost": itemgetter("replacement_cost"),
                "Worth now, at least": itemgetter("break_even_cost"),
                "Last year": lambda row: str(row["last_year"] or row["reason"]),
            },
        )


def fleet_section(source: Source) -> Section:
    budget = replace(source, package=__package__).ask("fleet_budget").known("cost")
    return Section("Fleet budget", [budget_chart(budget, source.currency)] if budget else [])


def _options(options: Result, currency: str) -> Chart:
    divisor, unit = f.money_scale(options["npv"], currency)
    traces, keys = [], []
    for place, (name, rows) in enumerate(options.split("option").items()):
        colour, values = f.SERIES[place % len(f.SERIES)], f.scaled(rows["npv"], divisor)
        tips = f.hover(f"{name} in {r['year']}: {money(r['npv'], currency)}" for r in rows.rows)
        traces.append(f.line(rows["year"], values, colour) | tips)
        keys.append(Key("Take the farm down" if name == "run" else name, colour))
    best = max(options.rows, key=itemgetter("npv"))
    mark = f.dots([best["year"]], [best["npv"] / divisor], f.INK, symbol="diamond", size=10)
    return Chart(
        "Each option, by the year it is taken",
        "Until that year the farm runs as it is.",
        options,
        [*traces, mark | {"hoverinfo": "skip"}],
        f.plane(f.whole_axis("Year", options["year"]), f.axis(f"Net present value ({unit})")),
        [*keys, Key(f"Best: {best['year']}", f.INK, "diamond")],
    )


def budget_chart(budget: Result, currency: str) -> Chart:
    divisor, unit = f.money_scale([*budget["cost"], *budget["revenue"]], currency)
    years, traces, keys = budget["year"], [], []
    for column, (label, colour) in _COSTS.items():
        if any(budget[column]):
            tips = f.hover(f"{label}: {money(v or 0, currency)}" for v in budget[column])
            bars = {"type": "bar", "x": years, "y": f.scaled(budget[column], divisor)}
            traces.append(bars | {"marker": {"color": colour}} | tips)
            keys.append(Key(label, colour))
    for column, label, colour in (("cost", "Total cost", f.INK), ("revenue", "Revenue", f.GREEN)):
        if rows := budget.known(column).rows:
            up, down = (
                [max(sign * ((r[f"{column}_{end}"] or r[column]) - r[column]), 0) for r in rows]
                for end, sign in (("high", 1), ("low", -1))
            )
            error = {"array": f.scaled(up, divisor), "arrayminus": f.scaled(down, divisor)}
            traces.append(
                f.dots(years, f.scaled(budget[column], divisor), colour)
                | {"error_y": error | {"color": colour, "thickness": 1.2, "width": 3}}
                | f.hover(f"{label}: {money(row[column], currency)}" for row in rows)
            )
            keys.append(Key(label, colour, "circle"))
    return Chart(
        "Budget for the next five years",
        "If the turbines run on as they are. The whiskers hold eight draws out of ten.",
        budget,
        traces,
        f.plane(
            f.whole_axis("Year", years),
            f.axis(f"Amount ({unit} a year)", rangemode="tozero"),
            barmode="stack",
            bargap=0.35,
        ),
        keys,
    )
