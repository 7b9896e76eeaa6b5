"""What SCADA and weather records need beyond their cells: the step, and all that depends on it."""

import polars as pl

from windledger.tasks.ingest.job import ReadJob
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.rating import RatingCheck
from windledger.tasks.ingest.refusal import Refusal
from windledger.tasks.ingest.steps import Steps

_LONGEST_STEP_S = {"scada": 3600, "weather": 86_400}


class Measurements:
    def __init__(self, job: ReadJob, plan: Plan) -> None:
        self._stated_step = job.settings.step_s
        self._marks_end = job.settings.timestamp_marks == "end"
        self._steps = Steps(_LONGEST_STEP_S[job.kind], self._marks_end)
        power = next((binding for name, binding in plan.bindings if name == "power_kw"), None)
        self._rating = power and RatingCheck(job.ratings_kw, power)

    def completed(self, records: pl.DataFrame) -> pl.DataFrame:
        series = records.select(
            n for n in ("turbine_id", "site", "height_m") if n in records.columns
        )
        if self._stated_step:
            records = records.with_columns(step_s=pl.lit(self._stated_step, pl.Float64))
        else:
            records = records.with_columns(step_s=self._steps.of(records["timestamp"], series))
        step = pl.col("step_s")
        if self._marks_end:
            self._require_step(records, "its times mark the end of the interval")
            length = pl.duration(microseconds=(step * 1e6).round().cast(pl.Int64))
            records = records.with_columns(pl.col("timestamp") - length)
        if "is_energy" in records.columns:
            self._require_step(records, "it gives the energy of each interval")
            power = pl.col("power_kw")
            mean = pl.when("is_energy").then((power * 3600 / step).round(9)).otherwise(power)
            records = records.with_columns(power_kw=mean)
        return self._rating.flagged(records) if self._rating else records

    @staticmethod
    def _require_step(records: pl.DataFrame, reason: str) -> None:
        if records["step_s"].null_count() > records["timestamp"].null_count():
            raise Refusal(f"{reason}, but its rows do not show how long that is.", "step_s = 600")

    def verdict(self) -> None:
        if self._rating:
            self._rating.verdict()
