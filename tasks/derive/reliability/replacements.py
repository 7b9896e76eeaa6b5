"""Replacements to expect of each cohort, the turbines of one farm and model."""

from functools import cache
from typing import Any

import numpy as np
import polars as pl

from windledger.models.arrays import Floats
from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.reliability.lifetimes import expected_replacements
from windledger.models.reliability.pooling import PooledRates, pool_rates
from windledger.tasks.derive.reliability.bursts import codes
from windledger.tasks.derive.timeline.spans import hours
from windledger.warehouse.workspace import Workspace

YEARS = 5
COHORT = ("farm", "model")
SCENARIOS = ("mean", "lowest", "highest")

_COLUMNS: dict[str, Any] = {
    "start": pl.Datetime("us"),
    "cohort": pl.Int64,
    "component": pl.String,
    "year_ahead": pl.Int64,
    **dict.fromkeys((*SCENARIOS, "events"), pl.Float64),
    "wears_out": pl.Boolean,
}
# A shape that only just shows in a narrow window of age is mostly an overestimate.
_MOST_OVER_LOWER_BOUND = 2


def replacement_outlooks(work: Workspace, running: pl.DataFrame, fewest: int) -> pl.DataFrame:
    """By forecast start, cohort, component and year, for components replaced often enough.

    `running` has each turbine's `cohort`, and the years that it has `left` from each `start`.
    """
    fits = work.frame("life_fits")
    often = fits.filter(pl.col("replacements") >= fewest, scope="fleet")["component"]
    fleet = work.frame("fleet").with_columns(cohort=pl.Series(codes(work.frame("fleet"), *COHORT)))
    lives = work.frame("part_lives").join(fleet, on="turbine_id", maintain_order="left")
    # The fleet's shape is not lent to other models if one model accounts for it.
    one_model = (pl.col("scope") == "model").any().over("component")
    shown = fits.filter("wears_out").filter((pl.col("scope") != "fleet") | ~one_model)
    wearing = shown.rows_by_key(("scope", "scope_id", "component"), named=True, unique=True)
    rows = [
        row
        for component in often
        for row in _of_component(lives.filter(component=component), running, wearing)
    ]
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def _shapes(fit: dict[str, Any]) -> list[float]:
    """The shape to go by, and those halfway to each end of its interval."""
    shape = min(fit["shape"], _MOST_OVER_LOWER_BOUND * fit["shape_low"])
    return [shape, *((shape * fit[end]) ** 0.5 for end in ("shape_low", "shape_high"))]


def _of_component(
    lives: pl.DataFrame, running: pl.DataFrame, wearing: dict[Any, dict[str, Any]]
) -> list[tuple[object, ...]]:
    """The shape is that of the narrowest scope that shows wear-out, and otherwise 1.

    The level is the cohort's own at that shape, pooled with the other cohorts'.
    """
    component, oldest = lives["component"][0], float(lives["exit_age_years"].to_numpy().max())
    lives = lives.filter(pl.col("exit_age_years") > pl.col("entry_age_years"))
    cohorts = lives.select("cohort", *COHORT).unique().sort("cohort")
    place = np.searchsorted(cohorts["cohort"].to_numpy(), lives["cohort"].to_numpy())
    entries, exits = (lives[f"{end}_age_years"].to_numpy() / oldest for end in ("entry", "exit"))
    failed = np.bincount(place, (lives["outcome"] == "failed").to_numpy())
    models = codes(cohorts, "model")

    @cache
    def levels(shape: float) -> PooledRates:
        """Each cohort's cumulative hazard at the oldest age seen."""
        at_risk = np.maximum(np.bincount(place, exits**shape - entries**shape), 1e-12)
        return pool_rates(failed, at_risk, models)

    in_place = lives.filter(outcome="running").select("turbine_id", "installed_at")
    parts = running.join(in_place, on="turbine_id", how="left", maintain_order="left").with_columns(
        age=hours("installed_at", "start") / HOURS_PER_YEAR
    )
    known = {cohort: (i, *names) for i, (cohort, *names) in enumerate(cohorts.rows())}
    rows: list[tuple[object, ...]] = []
    for (start, cohort), own in parts.partition_by("start", "cohort", as_dict=True).items():
        index, farm, model = known.get(cohort, (None, None, None))
        if index is None:
            continue
        scopes = (("farm", farm), ("model", model), ("fleet", "all"))
        fit = next(filter(None, (wearing.get((*scope, component)) for scope in scopes)), None)
        shapes = _shapes(fit) if fit else [1.0]
        steady = levels(1.0).mean[index] / oldest
        ages, left = own["age"].to_numpy(), own["left"].to_numpy()
        counts = np.array(
            [
                _expected(
                    shape, oldest / levels(shape).mean[index] ** (1 / shape), steady, ages, left
                )
                for shape in shapes
            ]
        )
        events = levels(shapes[0]).shape[index]
        by_year = zip(counts[0], counts.min(axis=0), counts.max(axis=0), strict=True)
        rows += [
            (start, cohort, component, year, *scenarios, events, fit is not None)
            for year, scenarios in enumerate(by_year, 1)
        ]
    return rows


def _expected(shape: float, scale: float, steady: float, ages: Floats, left: Floats) -> Floats:
    """Parts whose age is unknown, or does not matter, fail at the `steady` rate."""
    ageing = ~np.isnan(ages) & (shape != 1)
    counts = steady * np.clip(left[~ageing, None] - np.arange(YEARS), 0, 1).sum(axis=0)
    if ageing.any():
        counts += expected_replacements(shape, scale, ages[ageing], YEARS, remaining=left[ageing])
    return np.asarray(counts)
