"""An anemometer that still turns, but reads well below the wind that a witness shows."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from windledger.models.arrays import Flags, Floats
from windledger.schemas.tables.sensors import WIND
from windledger.tasks.derive.sensors.verdicts import FAULTS
from windledger.tasks.derive.timeline.series import Series

# Each witness in words, and the hours for which it must show a cup too low. The looser its tie to
# the cup, the longer wakes and weather can mislead it.
_WITNESSES = {
    "power": ("the turbine's power needs", 12.0),
    "cups": ("the mast's other anemometers show", 24.0),
    "neighbours": ("neighbouring turbines have", 24.0),
    "weather": ("the weather series implies", 48.0),
    "sites": ("another weather site implies", 144.0),
}
# A reading this far under the least that is credible counts fourfold.
_FAR_UNDER = 0.75
_SOUND = 0.85
_VOTERS = 7
# Calms, stops and rated power may say nothing either way. A fault is taken to last through them.
_BRIDGE_S = 14 * 86400.0
# Under this, thresholds of cups and local breezes outweigh the comparison.
FIRM_MS = 5.0

_SUMS = ("low_h", "heard_h", "proof", "own", "likely", *_WITNESSES)
DRAGS = pl.Schema(
    {"source": pl.Int64(), "opens": pl.Boolean(), "closes": pl.Boolean()}
    | dict.fromkeys(("start", "end", *_SUMS), pl.Float64())
)


@dataclass(frozen=True)
class Witness:
    """For each record the `likely` wind, NaN if unknown, and the `least` credible reading.

    Where `at_least` is true, the wind may be any amount stronger than `likely`.
    """

    name: str
    likely: Floats
    least: Floats
    at_least: Flags | bool = False


def by_weather(likely: Floats, name: str = "weather") -> Witness:
    return Witness(name, np.where(likely >= FIRM_MS, likely, np.nan), likely / 2)


def low_stretches(series: Series, wind: Floats, *witnesses: Witness) -> pl.DataFrame:
    """Stretches in which most readings are too low. The first witness that knows is heard."""
    known = [~np.isnan(each.likely) for each in witnesses]
    likely = np.select(known, [each.likely for each in witnesses], np.nan)
    least = np.select(known, [each.least for each in witnesses], np.nan)
    bounded = np.select(known, [each.at_least for each in witnesses], False)
    low = wind < least
    if not low.any():
        return pl.DataFrame(schema=DRAGS)
    heard = low | (~np.isnan(wind + likely) & ~bounded)
    voting = low | (heard & (wind >= _SOUND * likely))
    names = np.select(known, [list(_WITNESSES).index(each.name) for each in witnesses], 0)
    needed_h = np.array([hours for _, hours in _WITNESSES.values()])[names]
    records = pl.DataFrame(
        {
            "source": series.source,
            "start": series.start,
            "end": series.start + series.seconds,
            "low": low,
            "low_h": series.hours,
            "heard_h": np.cumsum(series.hours * heard),
            "proof": series.hours / needed_h * np.where(wind < _FAR_UNDER * least, 4, 1),
            "own": wind * series.hours,
            "likely": likely * series.hours,
            "witness": names,
        }
    ).filter(voting)
    votes = pl.col("low").cast(pl.Float64).rolling_mean(_VOTERS, min_samples=1, center=True)
    weak = pl.col("weak")
    breaks = (weak != weak.shift()) | (pl.col("start") - pl.col("end").shift() > _BRIDGE_S)
    run = pl.col("run")
    return (
        records.with_columns(weak=votes.over("source") >= 0.5)
        .with_columns(run=breaks.fill_null(True).cum_sum().over("source"))
        .with_columns(opens=run == 1, closes=run == run.max().over("source"))
        .filter("weak", "low")
        .group_by("source", "run", maintain_order=True)
        .agg(
            pl.first("start", "opens", "closes"),
            pl.last("end"),
            pl.col("low_h", "proof", "own", "likely").implode().list.sum(),
            *((pl.col("witness") == n).sum().alias(name) for n, name in enumerate(_WITNESSES)),
            heard_h=pl.last("heard_h") - pl.first("heard_h") + pl.first("low_h"),
        )
        .select(DRAGS.names())
        .cast(DRAGS)
    )


def drag_faults(stretches: pl.DataFrame) -> pl.DataFrame:
    """The stretches, joined across the edges of months, that are long or deep enough."""
    goes_on = pl.all_horizontal(
        pl.col("source") == pl.col("source").shift(),
        pl.col("opens") & pl.col("closes").shift(),
        pl.col("start") - pl.col("end").shift() <= _BRIDGE_S,
    )
    chief = pl.concat_list(*_WITNESSES).list.arg_max()
    words = chief.replace_strict(
        dict(enumerate(words for words, _ in _WITNESSES.values())), return_dtype=pl.String
    )
    percent = (100 * pl.col("own") / pl.col("likely")).round().cast(pl.Int64)
    return (
        stretches.sort("source", "start")
        .group_by(run=(~goes_on).fill_null(True).cum_sum(), maintain_order=True)
        .agg(pl.first("source", "start"), pl.last("end"), pl.sum(*_SUMS))
        .filter(pl.col("proof") >= 1 - 1e-9, pl.col("low_h") >= pl.col("heard_h") / 2)
        .with_columns(
            signal=pl.lit(WIND),
            fault=pl.lit("dragging"),
            evidence=pl.format("It reads about {}% of the wind that {}.", percent, words),
        )
        .select(FAULTS.names())
        .cast(FAULTS)
    )
