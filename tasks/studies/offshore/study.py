"""The offshore life-cycle cost study, after Nguyen, Chou and Yu (2016)."""

from collections.abc import Sequence

from windledger.schemas.studies.offshore.settings import OffshoreStudy
from windledger.tasks.studies.answering.kind import Answer, Decision, StudyKind
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.offshore.finding import confidence, finding, remarks
from windledger.tasks.studies.offshore.rows import result_tables
from windledger.tasks.studies.offshore.site import Measures, Site, ranked, sites_of

_UNKNOWN: Measures = {"lcoe_per_mwh": None}


def _answer(study: OffshoreStudy, evidence: Evidence) -> Answer:
    sites = {site.name: site for site in sites_of(study, evidence)}
    measures = {name: site.measures for name, site in sites.items()}
    best_first = [sites[name] for name in ranked(measures)]
    everywhere = list(sites.values())
    return Answer(
        tables=result_tables(everywhere, best_first),
        decisions=_decisions(measures, sites),
        finding=finding(everywhere, best_first, evidence.currency),
        status="infeasible" if all(site.obstacle for site in everywhere) else "ok",
        remarks=remarks(everywhere),
    )


def _decide(
    study: OffshoreStudy, evidence: Evidence, again: Sequence[Decision] | None
) -> list[Decision]:
    """A scenario is simulated in full. A changed input or a draw moves the simulated result by as
    much as it moves the closed form, which is quick and has no sampling noise."""
    sites = sites_of(study, evidence)
    if again is None:
        return _decisions({site.name: site.measures for site in sites})
    base = again[0].detail
    assert isinstance(base, dict)
    moved = {site.name: _moved(base[site.name], site) for site in sites}
    return _decisions(moved, shown=again[0].choice)


def _moved(base: Site, changed: Site) -> Measures:
    found: Measures = {}
    for name, after in changed.quick_measures.items():
        simulated, before = base.measures.get(name), base.quick_measures.get(name)
        if simulated is None or not before or after is None:
            found[name] = after
        elif name == "availability":
            found[name] = min(simulated + after - before, 1.0)
        else:
            found[name] = simulated * after / before
    return found


def _decisions(
    measures: dict[str, Measures], sites: dict[str, Site] | None = None, shown: str | None = None
) -> list[Decision]:
    """The best site, with the measures of the one that is `shown`; then each of several sites."""
    if len(measures) == 1:
        return [Decision(None, next(iter(measures.values())) or _UNKNOWN, detail=sites)]
    best = next(iter(ranked(measures)), None)
    main = Decision(best, measures.get(shown or best or "") or _UNKNOWN, detail=sites)
    return [main, *(Decision(None, found or _UNKNOWN, name) for name, found in measures.items())]


STUDY = StudyKind(
    OffshoreStudy,
    _answer,
    _decide,
    confidence,
    fixed=frozenset({"lives", "turbines", "latitude", "longitude", "year", "storm_years"}),
)
