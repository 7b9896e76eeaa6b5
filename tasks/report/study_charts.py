"""The pictures of the monitoring, offshore, sizing and topology studies."""

from collections.abc import Iterator
from operator import itemgetter

import polars as pl

from windledger.tasks.report import figures as f
from windledger.tasks.report.exhibits import Chart, Exhibit, Key, Listing, Result, Source, Spec
from windledger.tasks.report.findings.finding import capital, percent
from windledger.tasks.wording.phrases import counted, money, number, spoken

_MOST_SITES = 3
_SIZING_PARTS = {
    "capital_annuity": ("Capital", f.LIGHT_BLUE),
    "corrective_cost": ("Repairs", f.BLUE),
    "inefficiency_cost": ("Missed energy", f.RED),
}


def _amounts(
    result: Result, labels: list[str], title: str, currency: str, colours: list[str] | None = None
) -> tuple[list[Spec], Spec]:
    """Bars of the column `amount`; the unit takes the place of `{}` in the title."""
    divisor, unit = f.money_scale(result["amount"], currency)
    values = [amount / divisor for amount in result["amount"]]
    return f.ranking(labels, values, title.format(unit), colours or f.BLUE)


def monitoring(source: Source, study: str) -> Iterator[Exhibit]:
    if flows := source.ask("cms_npv", study=study):
        yield _npv(flows, source.currency)
    if (groups := source.ask("cms_groups", study=study)).frame.height > 1:
        labels = ["Shared costs" if n == "shared" else capital(n) for n in groups["group_name"]]
        colours = [f.BLUE if amount > 0 else f.RED for amount in groups["amount"]]
        drawn = _amounts(groups, labels, "Net present value ({})", source.currency, colours)
        note = "For one turbine. Together these make the study's result."
        yield Chart("Which monitored group pays", note, groups, *drawn)


def _npv(flows: Result, currency: str) -> Chart:
    divisor, unit = f.money_scale(flows["cumulative_npv"], currency)
    traces, keys = [], []
    for (rate, rows), colour in zip(flows.split("discount_rate").items(), f.SERIES, strict=False):
        deciding, name = rows["deciding"][0], f"Discounted at {number(100 * rate)}%"
        tips = (
            f"{name}\nYear {row['year']}: {money(row['cumulative_npv'], currency)}"
            for row in rows.rows
        )
        values = f.scaled(rows["cumulative_npv"], divisor)
        traces.append(
            f.line(rows["year"], values, colour, width=3 if deciding else 1.2) | f.hover(tips)
        )
        keys.append(Key(name + " (decides)" * deciding, colour, "line"))
    return Chart(
        "Net present value over the years",
        "For one turbine. Monitoring has paid for itself once a line is above zero.",
        flows,
        traces,
        f.plane(
            f.whole_axis("Years of use", flows["year"]),
            f.axis(f"Net present value ({unit})", rangemode="tozero", zerolinecolor=f.INK),
        ),
        keys,
    )


def offshore(source: Source, study: str) -> Iterator[Exhibit]:
    currency = source.currency
    if (sites := source.ask("offshore_sites", study=study)).frame.height > 1:
        divisor, unit = f.money_scale(sites["life_cycle_cost"], currency)
        yield Listing(
            "Sites",
            "The cheapest energy first.",
            sites,
            {
                "Site": itemgetter("site"),
                f"Cost of energy ({currency} a MWh)": itemgetter("lcoe_per_mwh"),
                f"Life-cycle cost ({unit})": lambda r: f.scaled([r["life_cycle_cost"]], divisor)[0],
                "Storms a year": itemgetter("storms_per_year"),
                "Remark": itemgetter("reason"),
            },
        )
    for site in sites.known("life_cycle_cost")["site"][:_MOST_SITES]:
        where = f" at {site}" if sites.frame.height > 1 else ""
        if split := source.ask("offshore_costs", study=study, site=site):
            labels = [capital(category) for category in split["category"]]
            drawn = _amounts(split, labels, "Present value ({})", currency)
            note = "Maintenance and storms include the energy that they lose."
            yield Chart(f"Life-cycle cost{where}", note, split, *drawn)
        if parts := source.ask("offshore_maintenance", study=study, site=site):
            labels = [capital(spoken(component)) for component in parts["component"]]
            drawn = _amounts(parts, labels, "Present value ({})", currency)
            note = "The costliest components, over the farm's life."
            yield Chart(f"Maintenance{where}", note, parts, *drawn)


def sizing(source: Source, study: str) -> Iterator[Exhibit]:
    if not (sizes := source.ask("sizing_costs", study=study)):
        return
    divisor, unit = f.money_scale(sizes["annual_cost"], source.currency)
    tips = f.hover(
        f"{counted(row['turbines'], 'turbine')}: {money(row['annual_cost'], source.currency)} a "
        f"year\n{percent(row['system_availability'], 2)} of the demand met"
        for row in sizes.rows
    )
    traces = [
        {"type": "bar", "x": sizes["turbines"], "y": f.scaled(sizes[column], divisor)}
        | {"marker": {"color": colour}}
        | tips
        for column, (_, colour) in _SIZING_PARTS.items()
    ]
    best = sizes.where(optimal=True).rows[0]
    top = best["annual_cost"] / divisor + 0.05 * max(sizes["annual_cost"]) / divisor
    traces.append(
        f.dots([best["turbines"]], [top], f.INK, symbol="diamond", size=10) | {"hoverinfo": "skip"}
    )
    keys = [Key(*part) for part in _SIZING_PARTS.values()]
    yield Chart(
        "Cost against farm size",
        "Only sizes that can cover the demand are shown.",
        sizes,
        traces,
        f.plane(
            f.whole_axis("Turbines", sizes["turbines"]),
            f.axis(f"Cost ({unit} a year)"),
            barmode="stack",
            bargap=0.25,
        ),
        [*keys, Key(f"Cheapest: {counted(best['turbines'], 'turbine')}", f.INK, "diamond")],
    )


def topology(source: Source, study: str) -> Iterator[Exhibit]:
    if front := source.ask("topology_front", study=study):
        yield _front(front, source.currency)
    if split := source.ask("topology_costs", study=study):
        labels = [
            capital(row["subsystem"] + f": {spoken(row['item'])}" * (row["item"] != "units"))
            for row in split.rows
        ]
        drawn = _amounts(split, labels, "Investment ({})", source.currency)
        yield Chart("Where the investment goes", "For the study's design.", split, *drawn)


def _front(front: Result, currency: str) -> Chart:
    divisor, unit = f.money_scale(front["cost"], currency)
    chosen, others = front.where(chosen=True), front.where(chosen=False)
    cleaner = pl.col("gwp_g_per_kwh") < min(
        chosen.known("gwp_g_per_kwh")["gwp_g_per_kwh"], default=0
    )
    cleaner, meets = cleaner.fill_null(False), pl.col("meets_limits")
    kinds = (
        (Key("Misses a limit", f.PALE, "circle"), others.where(~meets)),
        (Key("Meets the limits", f.BLUE, "circle"), others.where(meets, ~cleaner)),
        (Key("Meets them and emits less", f.GREEN, "circle"), others.where(meets, cleaner)),
        (Key("Chosen", f.INK, "diamond"), chosen),
    )
    traces = []
    for key, rows in kinds:
        tips = (
            row["design"].replace("; ", "\n")
            + f"\n{money(row['cost'], currency)}, {percent(row['availability'], 2)}"
            + f"\n{f.figure(row['gwp_g_per_kwh'])} g CO₂ a kWh" * (row["gwp_g_per_kwh"] is not None)
            for row in rows.rows
        )
        size = 12 if key.shape == "diamond" else 8
        x, y = f.scaled(rows["cost"], divisor), rows["availability"]
        traces.append(f.dots(x, y, key.colour, symbol=key.shape, size=size) | f.hover(tips))
    return Chart(
        "What more money buys: the Pareto front",
        "Each point is a design that no other beats on cost, availability and emissions together.",
        front,
        traces,
        f.plane(
            f.axis(f"Investment ({unit})"), f.axis("Time that demand is met (%)", tickformat=".4~%")
        ),
        [key for key, rows in kinds if rows],
    )
