"""What the logs show of a farm's repairs and replacements: how many, how long and how dear."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from windledger.models.arrays import Floats
from windledger.schemas.components import TOTAL, UNASSIGNED
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.answering.draws import Draws
from windledger.tasks.studies.life_cycle.reading import Found
from windledger.tasks.studies.observed.failure_records import rates_of
from windledger.tasks.studies.observed.observations import Observations, TooThinError
from windledger.tasks.wording.phrases import counted, number

# The standard deviation of one job's cost or length over its mean, where the log cannot tell.
_USUAL_VARIATION = 1.0


def like_it(data: Observations, source: Observed) -> Iterator[Observed]:
    """The source, and then all turbines of its model. Other models' parts say nothing of it."""
    yield source
    models = data.turbines(source)["model"].unique().to_list()
    if len(models) == 1 and models[0] is not None and source.scope != "model":
        yield Observed(scope="model", id=models[0])


def _rows(data: Observations, table: str, source: Observed) -> pl.DataFrame:
    def read() -> pl.DataFrame:
        own = data.rows("scope_members", source)["turbine_id"].implode()
        return data.table(table).filter(pl.col("turbine_id").is_in(own))

    return data.once((table, "of", source.scope, source.id), read)


def _rate(what: str, jobs: float, years: float, dispersion: float = 1.0) -> Found:
    events = jobs / dispersion

    def draw_all(draws: Draws) -> Floats:
        return draws.rng(f"rate {what}").gamma(events + 0.5, dispersion / years, draws.count)

    detail = f"{what}: {jobs:,.0f} in {number(years)} turbine-years"
    return Found(jobs / years, jobs / years, detail, draw_all=draw_all)


def _mean(what: str, values: pl.Series) -> Found:
    known = values.drop_nulls().to_numpy()
    if not known.size:
        raise TooThinError(f"{what} is unknown")
    mean = float(known.mean())
    variation = known.std(ddof=1) / mean if known.size > 1 and mean else _USUAL_VARIATION
    spread = float(np.sqrt(np.log1p(variation**2 / known.size)))

    def draw_all(draws: Draws) -> Floats:
        return mean * draws.rng(what).lognormal(0, spread, draws.count)

    detail = f"{what}: mean of {counted(known.size, 'job')}"
    return Found(mean, mean, detail, draw_all=draw_all if values.name == "cost" else None)


def _is_renewal() -> pl.Expr:
    return pl.col("replacement") & (pl.col("component") != UNASSIGNED)


def _repairs(
    data: Observations, source: Observed, part: str, apart: Collection[str]
) -> pl.DataFrame:
    component = pl.col("component")
    wanted = ~component.is_in(list(apart)) if part == TOTAL else component == part
    return _rows(data, "failures", source).filter(wanted, ~_is_renewal())


def repair_rate(data: Observations, source: Observed, part: str, apart: Collection[str]) -> Found:
    """Failures that renew no part: of one component, or of all but those that stand `apart`."""
    total = rates_of(data, source)[TOTAL]
    logged = _rows(data, "failures", source).height
    # The rates count only failures within the logs' periods.
    jobs = _repairs(data, source, part, apart).height * total["failures"] / max(logged, 1)
    what = f"{source}, repairs" + f" of {part}" * (part != TOTAL)
    found = _rate(what, jobs, total["turbine_years"], total["dispersion"] or 1.0)
    is_short = total["turbine_years"] < data.turbines(source).height
    caveat = f"The log of {source} covers less than a year." if is_short else None
    return replace(found, caveat=caveat)


def repair_mean(
    data: Observations, source: Observed, part: str, apart: Collection[str], column: str
) -> Found:
    return _mean(f"{column} of repairs, {source}", _repairs(data, source, part, apart)[column])


def replaced_parts(data: Observations, source: Observed) -> list[str]:
    """Those that have failed and been replaced, in the source or in turbines of its model."""
    lives = [_rows(data, "part_lives", each) for each in like_it(data, source)]
    return sorted(set(pl.concat(lives).filter(outcome="failed")["component"]))


def fitted(data: Observations, source: Observed, part: str) -> Observed | None:
    """The nearest scope that has a lifetime of the part."""
    for each in like_it(data, source):
        if data.rows("life_fits", each).filter(component=part, status="ok").height:
            return each
    return None


def replacement_rate(data: Observations, source: Observed, part: str) -> Found:
    """From all turbines of the model, since the farm's own few replacements say little."""
    for each in reversed(list(like_it(data, source))):
        lives = _rows(data, "part_lives", each).filter(component=part)
        years = float((lives["exit_age_years"] - lives["entry_age_years"]).sum())
        if years and (jobs := lives.filter(outcome="failed").height):
            return _rate(f"{each}, replacements of {part}", jobs, years)
    raise TooThinError(f"{source} has no replacement of {part}")


def replacement_mean(data: Observations, source: Observed, part: str, column: str) -> Found:
    for each in like_it(data, source):
        values = _rows(data, "failures", each).filter("replacement", component=part)[column]
        if values.count():
            return _mean(f"{column} of a new {part}, {each}", values)
    raise TooThinError(f"the {column} of a new {part} is unknown for {source}")
