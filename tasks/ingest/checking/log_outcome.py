"""What a log's rows add up to, as a check on how they were classed."""

import polars as pl

from windledger.tasks.derive.timeline.spans import SPAN, hours, merged
from windledger.tasks.ingest.job import Batch
from windledger.tasks.wording.phrases import counted, number

# Well below the worst years that whole farms have published, which lie near 70%.
LOWEST_AVAILABILITY = 0.65


class LogOutcome:
    """Stops, their hours with overlaps counted once, and the availability in the log's period."""

    def __init__(self) -> None:
        self.stops = self._forced = 0
        self._spans = [pl.DataFrame(schema=SPAN)]
        self._covered_h = 0.0

    def add(self, batch: Batch) -> None:
        stops = batch.rows.filter(kind="stop")
        self.stops += stops.height
        self._forced += stops.filter(category="forced_outage").height
        stated = pl.col("started_at") + pl.duration(seconds=(pl.col("downtime_h") * 3600).round())
        spans = stops.select("turbine_id", start="started_at", end=pl.coalesce(stated, "ended_at"))
        self._spans.append(spans.drop_nulls())
        periods = batch.log_periods.select(hours("period_start", "period_end"))
        self._covered_h += float(periods.to_series().sum())

    @property
    def downtime_h(self) -> float | None:
        spans = pl.concat(self._spans)
        return merged(spans).select(hours().sum()).item() if spans.height else None

    @property
    def availability(self) -> float | None:
        down = self.downtime_h
        return None if down is None or not self._covered_h else max(1 - down / self._covered_h, 0)

    @property
    def is_implausible(self) -> bool:
        return (share := self.availability) is not None and share < LOWEST_AVAILABILITY

    def __str__(self) -> str:
        text = counted(self.stops, "stop")
        if self.stops:
            text += f" ({counted(self._forced, 'forced outage')})"
        if (down := self.downtime_h) is None:
            return text + " of unknown length" * bool(self.stops)
        if (share := self.availability) is None:
            return f"{text} and {number(down)} h of downtime"
        return f"{text}, {number(down)} h of downtime and {share:.1%} availability"
