"""The period that a log is complete for."""

from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from windledger.schemas.doubt import STOP_COUNTS, Doubt
from windledger.schemas.tables.inputs import LOG_PERIODS, QUIET_PERIODS
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.parsing.events import log_type
from windledger.tasks.ingest.parsing.zones import Zone
from windledger.tasks.ingest.plan import Plan

# With fewer events, one long repair at the end is no sign of a log that was cut.
_MANY_EVENTS = 100


class Coverage:
    """The period that a log is complete for, and the turbines that it names."""

    def __init__(self, job: ReadJob, plan: Plan, zone: Zone) -> None:
        self._file, self._plan = job.file, plan
        self._basis = "header" if plan.period else "covers" if job.settings.covers else "events"
        self._times: list[datetime] = list(
            map(zone.to_utc, plan.period or job.settings.covers or ())
        )
        named = plan.series[0].constants.get("turbine_id")
        self._turbines = {str(named)} if named else set()
        self._rows, self._last_start = 0, datetime.min

    def add(self, rows: pl.DataFrame) -> None:
        self._turbines.update(rows["turbine_id"].unique())
        if self._basis == "events" and rows.height:
            last = pl.coalesce("ended_at", "started_at").max()
            self._times += rows.select(first=pl.col("started_at").min(), last=last).row(0)
            self._rows += rows.height
            self._last_start = max(self._last_start, rows.select(pl.max("started_at")).item())

    def _with_late_ends(self, last: Batch) -> Batch:
        """A log that is cut by start times may hold ends of months later, and no more events."""
        if self._rows < _MANY_EVENTS:
            return last
        first, end = min(self._times), max(self._times)
        if end - self._last_start <= max(self._last_start - first, timedelta(days=7)):
            return last
        message = (
            f"No event starts after {self._last_start:%Y-%m-%d}, but some end as late as "
            f"{end:%Y-%m-%d}, and the log is taken as complete until then. Give the period that "
            "it was exported for with `covers`."
        )
        doubts = (*last.doubts, Doubt("late_ends", message, STOP_COUNTS))
        return replace(last, notes=(*last.notes, message), doubts=doubts)

    def added_to(self, last: Batch, member: str | None, *, is_quiet: bool) -> Batch:
        """A log of warnings would not show a failure, so it is complete for no period."""
        if self._plan.log == "warnings":
            return last
        if is_quiet:
            note = "It has no rows: nothing happened"
            note += " in its period." if self._times else ". With `covers`, its period would count."
            last = replace(last, notes=(*last.notes, note))
        if self._times and not self._turbines:
            row: dict[str, object] = {"basis": self._basis, "file": self._file, "member": member}
            row["period_start"], row["period_end"] = self._times
            return replace(last, quiet_periods=QUIET_PERIODS.frame([row]))
        return replace(self._with_late_ends(last), log_periods=self._periods(member))

    def _periods(self, member: str | None) -> pl.DataFrame:
        return LOG_PERIODS.frame(
            {
                "turbine_id": turbine,
                "period_start": min(self._times),
                "period_end": max(self._times),
                "basis": self._basis,
                "log_type": log_type(self._plan),
                "fleet_wide": "turbine_id" in self._plan.series[0].bindings,
                "file": self._file,
                "member": member,
                "lists_states": self._plan.log == "states",
            }
            for turbine in sorted(self._turbines)
            if self._times
        )
