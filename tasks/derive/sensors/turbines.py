"""Faults in SCADA. Each month is surveyed once; only a suspect cup is read a second time."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from windledger.models.signals import Floats
from windledger.schemas.tables.energy import NO_INFORMATION
from windledger.schemas.tables.sensors import POWER, SENSOR_FAULTS, WIND
from windledger.tasks.derive.sensors import survey, verdicts
from windledger.tasks.derive.sensors.drag import (
    DRAGS,
    FIRM_MS,
    Witness,
    by_weather,
    drag_faults,
    low_stretches,
)
from windledger.tasks.derive.sensors.periods import as_periods, blanked, located
from windledger.tasks.derive.sensors.runs import stitched
from windledger.tasks.derive.sensors.witnesses import HOURLY, Weather, whole_hours, with_testimony
from windledger.tasks.derive.series import MOST_THREADS, Series, floats
from windledger.warehouse.workspace import Frames, Month, Workspace

_CREDIBLE = 0.8
# Wakes can leave a standing turbine this share of the wind that it usually has beside the others.
_CREDIBLE_BESIDE = 0.65
# No rotor makes rated power from less, if power rose with the cube of the wind all the way.
_IMPOSSIBLE_MS = 6.5
_FARM_HOUR = ("farm_number", "hour")


def scada_faults(work: Workspace) -> pl.DataFrame:
    """The rows of `sensor_faults` for turbines. Leaves the draft `wind_days` too."""
    months = work.months("scada")
    listed = work.frame("numbered_fleet").with_columns(pl.col("source").cast(pl.Int64))
    fleet = listed.select("source", "turbine_id", "farm_number", "rated_power_kw")

    def surveyed(month: Month) -> Frames:
        return work.cached(
            "survey", (month.version, fleet), partial(survey.survey_month, month, fleet)
        )

    with ThreadPoolExecutor(min(pl.thread_pool_size(), MOST_THREADS)) as pool:
        surveys = list(pool.map(surveyed, months))
    runs, days, hours = (pl.concat(s[name] for s in surveys) for name in ("runs", "days", "hours"))
    hours = _with_weather(work, hours)
    runs = _with_whole(stitched(runs), days)
    dead = verdicts.dead_faults(_calms(work, runs, hours, fleet))
    faults = pl.concat([dead, verdicts.still_faults(verdicts.resting_vanes(runs, dead))])

    days = days.join(_spoilt_days(faults), ("source", "day"), "left", maintain_order="left")
    suspects = _suspects(days.filter(pl.col("spoilt_h").fill_null(0) < 23), hours, listed)
    drags = [pl.DataFrame(schema=DRAGS)]
    for month in months:
        if (own := suspects.filter(month=month.start)).height:
            first = survey.first_hour(month)
            given = (
                own,
                faults.join(own, "source", "semi", maintain_order="left").filter(
                    pl.col("end") > first * 3600, pl.col("start") < (first + 744) * 3600
                ),
                hours.filter(pl.col("hour").is_between(first, first + 743)),
            )
            compute = partial(_drags, month, fleet, *given)
            drags.append(work.cached("drag", (month.version, fleet, *given), compute)["drags"])
    faults = pl.concat([faults, drag_faults(pl.concat(drags))])
    work.draft("wind_days", _sound_days(days.drop("spoilt_h"), faults))
    sensors = fleet.select("source", source_id="turbine_id", cup=pl.lit(WIND))
    return _located(work, as_periods(faults, sensors, "scada"))


def _with_whole(runs: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """`whole` says that a run lasts from its turbine's first day of wind to its last."""
    spans = days.group_by("source").agg(first=pl.min("day"), last=pl.max("day"))
    whole = (pl.col("start") // 86400 <= pl.col("first")) & (pl.col("end") / 86400 > pl.col("last"))
    joined = runs.join(spans, "source", "left", maintain_order="left")
    return joined.with_columns(whole=whole.fill_null(True)).drop("first", "last")


def _with_weather(work: Workspace, hours: pl.DataFrame) -> pl.DataFrame:
    """The farms' hours, with the wind that a weather site implies as `weather_ms`."""
    sites = work.frame("site_hours").drop_nulls("wind_ms")
    sites = sites.select("site", pl.col("hour").dt.epoch("s") // 3600, "wind_ms")
    by_site = sites.partition_by("site", as_dict=True, include_key=False)
    weather = Weather({site: own for (site,), own in by_site.items()})
    implied = [pl.DataFrame(schema=HOURLY | {"farm_number": pl.Int32})]
    if by_site:
        winds = hours.filter(pl.col("turning") > 0).with_columns(
            wind_ms=pl.col("total") / pl.col("turning")
        )
        for (farm,), own in winds.partition_by("farm_number", as_dict=True).items():
            implied.append(weather.like(own).with_columns(farm_number=pl.lit(farm, pl.Int32)))
    named = pl.concat(implied).rename({"wind_ms": "weather_ms"})
    return hours.join(named, _FARM_HOUR, "left", maintain_order="left")


def _calms(
    work: Workspace, runs: pl.DataFrame, hours: pl.DataFrame, fleet: pl.DataFrame
) -> pl.DataFrame:
    calms = runs.filter(pattern="low")
    heard = (
        whole_hours(calms)
        .join(fleet, on="source", maintain_order="left")
        .join(hours, on=_FARM_HOUR, maintain_order="left")
        .with_columns(
            neighbours_ms=(pl.col("total") / pl.col("turning")).fill_nan(None),
            shared=pl.col("resting") > 1,
        )
    )
    stops = (
        work.frame("segments")
        .filter(pl.col("category") != NO_INFORMATION)
        .join(fleet, on="turbine_id")
        .select("source", pl.col("start", "end").dt.epoch("us") / 1e6)
    )
    middles = Series(
        heard["source"].to_numpy(), floats(heard, "hour") * 3600 + 1800, np.ones(heard.height)
    )
    stopped = heard.select("index", stopped=middles.inside(stops)).group_by("index").mean()
    return with_testimony(calms, heard).join(stopped, "index", "left", maintain_order="left")


def _spoilt_days(faults: pl.DataFrame) -> pl.DataFrame:
    """The hours of each day that faults of the cup take."""
    day = pl.col("day")
    days = pl.int_ranges(pl.col("start") // 86400, (pl.col("end") / 86400).ceil())
    overlap = pl.min_horizontal("end", (day + 1) * 86400) - pl.max_horizontal("start", day * 86400)
    return (
        faults.filter(signal=WIND)
        .with_columns(day=days)
        .explode("day")
        .group_by("source", "day")
        .agg(spoilt_h=overlap.max() / 3600)
    )


def _sound_days(days: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    """Each turbine's hours of trusted wind, by day."""
    return (
        days.join(_spoilt_days(faults), ("source", "day"), "left", maintain_order="left")
        .select(
            "source",
            date=pl.col("day").cast(pl.Date),
            hours=pl.col("hours").cast(pl.Float64) - pl.col("spoilt_h").fill_null(0),
        )
        .filter(pl.col("hours") > 0.01)
    )


def _suspects(days: pl.DataFrame, hours: pl.DataFrame, fleet: pl.DataFrame) -> pl.DataFrame:
    """Turbines and months with a day on which the cup read low, and what it usually reads.

    A cup may drag for most of its record. So its best days count, as far as they stay under what
    any turbine needs, and so do the other turbines of its model.
    """
    factor, root = pl.col("factor"), pl.col("rated_power_kw").cbrt()
    usual = days.group_by("source").agg(
        pl.col("factor", "beside").median().cast(pl.Float64),
        best=factor.quantile(0.9).cast(pl.Float64),
    )
    kin = ("model", "rated_power_kw")
    of_model = pl.when(pl.col("model").is_not_null(), factor.count().over(kin) >= 3).then(
        factor.median().over(kin)
    )
    best = pl.max_horizontal("best", of_model)
    capped = pl.min_horizontal(_CREDIBLE * best, (survey.LIGHTEST_WIND_MS - 0.5) / root)
    least = pl.max_horizontal(
        _CREDIBLE * factor,
        pl.when(root.is_not_null(), best.is_not_null()).then(capped),
        _IMPOSSIBLE_MS / root,
    )
    # Rounded, so that a new day seldom changes what earlier months were judged by.
    usual = fleet.join(usual, "source", maintain_order="left").select(
        "source",
        "turbine_id",
        "farm_number",
        least=least.round_sig_figs(2),
        usual=pl.max_horizontal(factor, least / _CREDIBLE).round_sig_figs(2),
        share=pl.col("beside").clip(0, 1).fill_null(1).round(1),
    )
    weather = hours.group_by("farm_number", day=pl.col("hour") // 24).agg(pl.mean("weather_ms"))
    low = (
        (pl.col("low_factor") < pl.col("least"))
        | (pl.col("low_beside") < _CREDIBLE_BESIDE * pl.col("share"))
        | ((pl.col("wind_ms") < 0.6 * pl.col("weather_ms")) & (pl.col("weather_ms") >= FIRM_MS))
    )
    # A fault may begin or end in the calm days of the month next door.
    around = pl.concat_list(pl.col("day") - 3, "day", pl.col("day") + 3)
    return (
        days.join(usual, "source")
        .join(weather, ("farm_number", "day"), "left")
        .filter(low)
        .select(*usual.columns, month=around)
        .explode("month")
        .with_columns(pl.col("month").cast(pl.Date).dt.month_start())
        .unique()
        .sort("month", "source")
    )


def _drags(
    month: Month,
    fleet: pl.DataFrame,
    suspects: pl.DataFrame,
    faults: pl.DataFrame,
    hours: pl.DataFrame,
) -> Mapping[str, pl.DataFrame]:
    found = [pl.DataFrame(schema=DRAGS)]
    only = pl.col("turbine_id").is_in(suspects["turbine_id"].to_list())
    for series, rows in survey.month_batches(month, fleet, (WIND, POWER), only):
        sound, _ = blanked(series, rows, faults)
        wind, power = floats(sound, WIND), floats(sound, POWER)
        hourly = survey.Hourly.of(series, wind, power, month)
        given = (
            pl.DataFrame({"source": series.source, "hour": (series.start // 3600).astype(np.int64)})
            .join(suspects.drop("turbine_id"), "source", "left", maintain_order="left")
            .join(hours, _FARM_HOUR, "left", maintain_order="left")
        )
        load = power / series.spread(survey.full_power(series, power, fleet))
        root = np.cbrt(np.where(load > survey.PRODUCING, power, np.nan))
        capped = (load > survey.NEARLY_RATED) | (np.abs(np.diff(load, prepend=np.nan)) < 0.005)
        beside = _beside(given, hourly.wind.ravel()[hourly.cell])
        witnesses = (
            Witness("power", root * floats(given, "usual"), root * floats(given, "least"), capped),
            Witness("neighbours", beside, beside * floats(given, "share") * _CREDIBLE_BESIDE),
            by_weather(np.where(floats(given, "turning") > 1, np.nan, floats(given, "weather_ms"))),
        )
        found.append(low_stretches(series, wind, *witnesses))
    return {"drags": pl.concat(found)}


def _beside(hours: pl.DataFrame, own: Floats) -> Floats:
    """The mean wind of the farm's other turbines, where it is firm."""
    others = floats(hours, "turning") - ~np.isnan(own)
    mean = (floats(hours, "total") - np.nan_to_num(own)) / np.where(others > 0, others, np.nan)
    return np.where(mean >= FIRM_MS, mean, np.nan)


def _located(work: Workspace, periods: pl.DataFrame) -> pl.DataFrame:
    def locate(month: Month, own: pl.DataFrame) -> Frames:
        return {"periods": located(own, month.scan(), "scada")}

    found = [SENSOR_FAULTS.empty()]
    for month in work.months("scada"):
        own = periods.filter(pl.col("started_at").dt.date().dt.month_start() == month.start)
        if own.height:
            compute = partial(locate, month, own)
            found.append(work.cached("lines", (month.version, own), compute)["periods"])
    return pl.concat(found)
