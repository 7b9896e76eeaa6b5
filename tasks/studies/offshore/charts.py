"""The report's charts of the offshore study."""

from collections.abc import Iterator
from operator import itemgetter

from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import capital
from windledger.tasks.report.visuals import Chart, Listing, Source, Visual
from windledger.tasks.wording.phrases import spoken

MONEY_MEASURES = {"lcoe_per_mwh": ("Cost of energy", "{} a MWh")}
_MOST_SITES = 3


def charts(source: Source, study: str) -> Iterator[Visual]:
    currency = source.currency
    if (sites := source.ask("sites", study=study)).frame.height > 1:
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
        if split := source.ask("costs", study=study, site=site):
            labels = [capital(category) for category in split["category"]]
            drawn = f.money_ranking(labels, split["amount"], "Present value ({})", currency)
            note = "Maintenance and storms include the energy that they lose."
            yield Chart(f"Life-cycle cost{where}", note, split, *drawn)
        if parts := source.ask("maintenance", study=study, site=site):
            labels = [capital(spoken(component)) for component in parts["component"]]
            drawn = f.money_ranking(labels, parts["amount"], "Present value ({})", currency)
            note = "The costliest components, over the farm's life."
            yield Chart(f"Maintenance{where}", note, parts, *drawn)
