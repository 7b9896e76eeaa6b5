"""The wind of storms for which a track archive has only the US agencies' one-minute mean."""

import polars as pl

from windledger.schemas.doubt import Doubt
from windledger.tasks.ingest.plan import ONE_MINUTE_WIND, Plan
from windledger.tasks.wording.phrases import counted

# A cyclone's highest ten-minute mean over its highest one-minute mean, at sea. Harper, Kepert and
# Ginger (2010), Guidelines for Converting between Various Wind Averaging Periods in Tropical
# Cyclone Conditions, as others quote it.
_TO_TEN_MINUTES = 0.93
# Atlantic storms end as far east as this.
_ATLANTIC_LIMIT_DEG = 30


def completed(records: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """A storm without any official wind takes the one-minute wind, at its basin's averaging time.

    The gaps of other storms stay: two agencies' estimates in turn would raise the storm's peak.
    """
    if ONE_MINUTE_WIND not in records.columns:
        return records
    official = (
        pl.col("peak_wind_ms") if "peak_wind_ms" in records.columns else pl.lit(None, pl.Float64)
    )
    records = records.with_columns(peak_wind_ms=official)
    is_taken = (pl.col("peak_wind_ms").count().over("storm_id") == 0) & (
        pl.col(ONE_MINUTE_WIND).is_not_null()
    )
    # In the North Atlantic and the eastern North Pacific, the official wind is this very one.
    east = (pl.col("longitude") + 180) % 360 - 180
    is_american = (pl.col("latitude") > 0) & east.is_between(-180, _ATLANTIC_LIMIT_DEG, "right")
    factor = pl.when(is_american).then(1.0).otherwise(_TO_TEN_MINUTES)
    taken = records.with_columns(factor=factor).filter(is_taken)
    for (used,), points in taken.group_by("factor", maintain_order=True):
        year = pl.col("timestamp").dt.year()
        first, last = points.select(first=year.min(), last=year.max()).row(0)
        years = str(first) if first == last else f"{first} to {last}"
        how = (
            "as it is, since WMO_WIND is a one-minute mean too in their basin"
            if used == 1
            else f"times {used}, which makes it a ten-minute mean (Harper, Kepert and Ginger, 2010)"
        )
        message = (
            f"For {counted(points['storm_id'].n_unique(), 'storm')} of {years} without WMO_WIND, "
            f"the one-minute USA_WIND is read {how}."
        )
        plan.doubts.append(Doubt("one_minute_wind", message))
    converted = (pl.col(ONE_MINUTE_WIND) * factor).round(9)
    return records.with_columns(
        peak_wind_ms=pl.when(is_taken).then(converted).otherwise("peak_wind_ms")
    )
