"""The monitoring study's tables, in sentences."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from windledger.schemas.components import UNASSIGNED
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.cms.settings import CmsSettings
from windledger.tasks.studies.answering.kind import Spread, premise
from windledger.tasks.studies.cms.inputs import Basis
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.wording.phrases import listed, money, number, probability, spoken

Row = dict[str, Any]

INSTALL = "install monitoring"

# From this share of the downtime on, a gap could change the decision and belongs in the finding.
_MUCH = 0.1


def _percent(share: float, digits: int = 3) -> str:
    return f"{number(100 * share, digits)}%"


def _parts(names: Iterable[str]) -> str:
    return listed([spoken(name) for name in names], 4)


def verdict(settings: CmsSettings, results: Sequence[Row], evidence: Evidence) -> Iterator[str]:
    currency = evidence.currency
    main = next(row for row in results if row["deciding"])
    pays = main["npv"] > 0
    total = ""
    if (main["turbines"] or 1) > 1:
        total = f", or {money(main['total_npv'], currency)} for all {main['turbines']:,}"
    yield (
        f"Condition monitoring {'pays' if pays else 'does not pay'}: over "
        f"{settings.lifetime_years} years at {_percent(main['discount_rate'])} its net present "
        f"value is {money(main['npv'], currency)} a turbine{total}."
    )
    if main["annual_cash_flow"] < 0:
        yield f"It costs {money(-main['annual_cash_flow'], currency)} a year more than it saves."
    elif pays and main["investment"]:
        irr = f", a return of {_percent(main['irr'], 2)} a year" if main["irr"] else ""
        investment = money(main["investment"], currency)
        yield f"The investment of {investment} is repaid in year {main['payback_year']}{irr}."
    if others := sorted(r["discount_rate"] for r in results if (r["npv"] > 0) != pays):
        rates = listed([_percent(rate) for rate in others])
        yield f"At {rates} it {'does not pay' if pays else 'pays'}."
    held = any(group.maintenance_saving_per_year for group in settings.groups)
    it = "With the given savings held fixed, it" if held else "It"
    observed = [used.estimate.value for used in evidence.used.values() if used.estimate.suspect]
    least = main["break_even_reduction"]
    if least is None and observed and not any(observed):
        yield "No monitored part has failed in the data, so the estimate counts nothing prevented."
    elif least is None:
        yield (
            f"{it} would not pay even if it prevented every failure of the monitored parts"
            f"{', at the rates observed' * bool(observed)}."
        )
    elif least:
        yield (
            f"{it} must prevent {_percent(least, 2)} of the monitored failures to break even; "
            f"the study assumes {_percent(settings.failure_reduction)}."
        )


def group_verdicts(groups: Sequence[Row], currency: str) -> Iterator[str]:
    optional = sorted((g for g in groups if g["pays"] is not None), key=lambda g: -g["npv"])
    paying = [g["group_name"] for g in optional if g["pays"]]
    losing = [g["group_name"] for g in optional if not g["pays"]]
    if len(optional) < 2:
        return
    if not paying:
        yield "No group pays for itself."
    elif not losing:
        yield f"Before shared costs every group pays for itself, {paying[0]} most."
    else:
        yield (
            f"Before shared costs, {listed(paying)} "
            f"{'pay for themselves' if paying[1:] else 'pays for itself'}; "
            f"{listed(losing)} {'do' if losing[1:] else 'does'} not."
        )
        rest = sum(g["npv"] for g in groups if g["pays"] is not False)
        if rest > 0:
            yield (
                f"If the system works without {listed(losing)}, the rest is worth "
                f"{money(rest, currency)} a turbine."
            )


def given_savings(groups: Sequence[Row]) -> Iterator[str]:
    given = sum(g["maintenance_saved"] for g in groups if g["maintenance_basis"] == "given")
    if given:
        saved = sum(g["maintenance_saved"] + g["energy_saved_value"] for g in groups)
        yield (
            f"{_percent(given / saved, 2)} of the savings are maintenance savings given in the "
            "study file, not worked out from failures and repair costs."
        )


def unknowns(bases: Collection[Basis]) -> Iterator[str]:
    if unlisted := sorted({part for basis in bases for part in basis.unlisted}):
        yield f"The data lists no failures for {_parts(unlisted)}, so none count as prevented."
    if unmeasured := sorted({part for basis in bases for part in basis.unmeasured}):
        yield (
            f"Lost energy was not measured for {_parts(unmeasured)}; that downtime is valued at "
            "the mean loss of all failures."
        )
    if unpriced := sorted({part for basis in bases for part in basis.unpriced}):
        yield (
            f"No repair cost is known for {_parts(unpriced)}, so the savings are understated: "
            "give repair_cost."
        )


def coverage_gaps(coverage: Sequence[Row], source: Observed) -> tuple[list[str], list[str]]:
    """Downtime for which nothing is saved: the large gaps, and the small ones."""
    missed = {r["component"]: r["downtime_share"] for r in coverage if r["group_name"] is None}
    unassigned = missed.pop(UNASSIGNED, 0.0)
    gaps = (
        (unassigned, "is unassigned and earns no saving: map its codes in components.csv"),
        (sum(missed.values()), f"is in no group ({_parts(missed)}) and earns no saving"),
    )
    large: list[str] = []
    small: list[str] = []
    for share, what in gaps:
        if share:
            sentence = f"{_percent(share, 2)} of the failure downtime of {source} {what}."
            (large if unassigned + sum(missed.values()) >= _MUCH else small).append(sentence)
    return large, small


def with_unassigned(npv: float, group: str, currency: str) -> str:
    opening, outcome = ("If", "pay") if npv > 0 else ("Even if", "not pay")
    return (
        f"{opening} all unassigned failures belonged to {group}, monitoring would {outcome}: "
        f"{money(npv, currency)} a turbine."
    )


def confidence(spreads: Sequence[Spread], evidence: Evidence) -> str:
    chance = probability(spreads[0].choices.get(INSTALL, 0.0))
    low, _, high = (money(npv, evidence.currency) for npv in spreads[0].deciles["npv"])
    granted = premise(evidence)
    if spreads[0].decision.detail == UNASSIGNED:
        granted += " and the unassigned failures are of other parts"
    return (
        f"{granted}, monitoring pays with probability {chance}, and its net "
        f"present value lies between {low} and {high} a turbine (P10 to P90)."
    )
