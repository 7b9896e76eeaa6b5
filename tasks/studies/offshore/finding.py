"""The offshore study's results in sentences."""

from collections.abc import Sequence

from windledger.models.offshore.life import standard_error
from windledger.models.offshore.simulation import Simulation
from windledger.schemas.studies.offshore.settings import UNNAMED
from windledger.tasks.studies.answering.kind import CLEAR, Spread, premise
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.offshore.site import Site
from windledger.tasks.wording.phrases import counted, listed, money, number, probability, spoken


def finding(sites: Sequence[Site], best_first: Sequence[Site], currency: str) -> str:
    sentences = []
    if len(best_first) > 1:
        sentences.append(_ranking(best_first, currency))
    if shown := next(iter(best_first or [site for site in sites if not site.obstacle]), None):
        sentences += [_cost(shown, currency), _maintenance(shown), _sampling(shown, currency)]
        sentences.append(_never_replaced(shown))
    if stormiest := max(best_first, key=_storm_share, default=None):
        sentences.append(_storms(stormiest, currency))
    if any(site.storms.from_tracks and site.storms.storms.rate_per_year for site in best_first):
        sentences.append("A track's highest wind is an upper bound for the wind at the site.")
    sentences.append(_waits(best_first))
    sentences += [
        f"The farm{_at(s)} cannot be maintained: {s.obstacle}." for s in sites if s.obstacle
    ]
    return " ".join(filter(None, sentences))


def _at(*sites: Site) -> str:
    names = [site.name for site in sites]
    return "" if names == [UNNAMED] else f" at {listed(names, 3)}"


def _waits(sites: Sequence[Site]) -> str:
    """Sites with and without a series are not on equal terms, and a reader must know."""
    blind = [
        site
        for site in sites
        if isinstance(site.life, Simulation)
        and site.climate.weather.wind_ms is None
        and any(part.access for part in site.farm.parts)
    ]
    if not blind:
        return ""
    how = "assumed" if any(site.climate.weather.wait_hours for site in blind) else "left out"
    return f"With no weather series{_at(*blind)}, the waits for weather are {how}."


def _lcoe(site: Site) -> float:
    return site.cost.lcoe_per_mwh or 0.0


def _ranking(sites: Sequence[Site], currency: str) -> str:
    best, *others = sites
    rivals = listed([f"{number(_lcoe(site), 4)} at {site.name}" for site in others], 3)
    return (
        f"Energy is cheapest at {best.name}: {number(_lcoe(best), 4)} {currency} a MWh, "
        f"against {rivals}."
    )


def _cost(site: Site, currency: str) -> str:
    farm, cost = site.farm, site.cost
    start = (
        f"Over {counted(farm.lifetime_years, 'year')}, the life-cycle cost of "
        f"{counted(farm.turbines, 'turbine')}{_at(site)} is "
        f"{money(float(cost.total.mean()), currency)}"
        + f", discounted at {number(100 * farm.discount_rate)}%"
        * (farm.discount_rate > 0)
    )
    if cost.lcoe_per_mwh is None:
        return f"{start}, and no energy is produced."
    price = 1000 * farm.energy_price_per_kwh
    return (
        f"{start}. The farm's energy costs {number(cost.lcoe_per_mwh, 4)} {currency} a MWh, "
        f"so it {'loses' if cost.lcoe_per_mwh > price else 'makes'} money at a price of "
        f"{number(price, 4)}."
    )


def _maintenance(site: Site) -> str:
    tally, maintenance = site.life.tally, site.cost.maintenance.mean()
    if not maintenance:
        return ""
    dearest = site.farm.parts[int(tally.cost.sum(axis=1).argmax())].name
    sentence = f"Maintenance is {maintenance / site.cost.total.mean():.1%} of the cost"
    if len(site.farm.parts) > 1:
        sentence += f", led by {spoken(dearest)}"
    sentence += f"; availability is {site.measures['availability']:.1%}"
    if (waiting := tally.waiting_h.sum()) > 0.005 * tally.down_h.sum():
        sentence += f", and {waiting / tally.down_h.sum():.0%} of downtime is waiting for weather"
    return f"{sentence}."


def _never_replaced(site: Site) -> str:
    """A density can stay under the threshold for good, however sure the part is to fail."""
    if isinstance(site.life, Simulation):
        return ""
    jobs = zip(site.farm.parts, site.life.tally.jobs.sum(axis=1), strict=True)
    names = [spoken(part.name) for part, count in jobs if not count]
    if not names:
        return ""
    return (
        f"No cost is counted for {listed(names)}, whose failure density never reaches "
        "preventive_threshold."
    )


def _sampling(site: Site, currency: str) -> str:
    error = standard_error(site.cost.total)
    if not (error and isinstance(site.life, Simulation)):
        return ""
    return (
        f"The sampling error of {site.study.lives:,} simulated lives is {money(error, currency)}."
    )


def _storm_share(site: Site) -> float:
    total = site.cost.total.mean()
    return float(site.cost.storms.mean() / total) if total else 0.0


def _storms(site: Site, currency: str) -> str:
    if not _storm_share(site):
        return ""
    return (
        f"Storms{_at(site)}, {number(site.storms.storms.rate_per_year, 2)} a year, account for "
        f"{money(float(site.cost.storms.mean()), currency)}, "
        f"{number(100 * _storm_share(site), 2)}% of the cost."
    )


def remarks(sites: Sequence[Site]) -> list[str]:
    """Each remark once, with the sites that it is about unless it is about all."""
    about: dict[str, list[str]] = {}
    for site in sites:
        for remark in (*site.climate.remarks, *site.storms.remarks):
            about.setdefault(remark, []).append(site.name)
    return [
        remark if len(names) == len(sites) else f"{listed(names)}: {remark}"
        for remark, names in about.items()
    ]


def confidence(spreads: Sequence[Spread], evidence: Evidence) -> str:
    main = spreads[0]
    if "lcoe_per_mwh" not in main.deciles:
        return ""
    low, _, high = main.deciles["lcoe_per_mwh"]
    sentence = (
        f"{premise(evidence)}, energy costs {number(low, 4)} to "
        f"{number(high, 4)} {evidence.currency} a MWh (P10 to P90)"
    )
    if main.probability_best is not None:
        sentence += f", and {main.decision.choice} is best with probability "
        sentence += probability(main.probability_best)
    return f"{sentence}.{_profit(main)}"


def _profit(main: Spread) -> str:
    """The finding says that the farm makes or loses money, and the draws may not bear that out."""
    sites = main.decision.detail
    assert isinstance(sites, dict)
    site = sites[main.decision.choice] if main.decision.choice else next(iter(sites.values()))
    price, costs = 1000 * site.farm.energy_price_per_kwh, main.values["lcoe_per_mwh"]
    makes = sum(cost <= price for cost in costs) / len(costs)
    if (makes if _lcoe(site) <= price else 1 - makes) >= CLEAR:
        return ""
    return f" Whether it makes money is not clear: it does with probability {probability(makes)}."
