"""How a source's failure downtime divides among the components."""

from dataclasses import dataclass

from windledger.schemas.components import TOTAL
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed import reliability as observed_reliability
from windledger.tasks.studies.observed.failure_records import rates_of
from windledger.tasks.studies.observed.observations import (
    Observations,
    TooThinError,
    UnknownNameError,
)


@dataclass(frozen=True)
class DowntimeSplit:
    """Hours a turbine-year of each component that has any, the most first."""

    source: Observed
    hours: dict[str, float]

    def share(self, component: str) -> float:
        return self.hours.get(component, 0.0) / sum(self.hours.values())


def downtime_split(data: Observations, source: object) -> DowntimeSplit | None:
    """Of `source`, or of its first fallback with enough data. None if no data gives a split.

    It describes the data as it stands, so it is no input: no prior, draw or sensitivity acts on it.
    """
    if not isinstance(source, Observed) or source.component:
        return None
    try:
        observed_reliability.downtime(data, source, TOTAL)
    except (TooThinError, UnknownNameError):
        return downtime_split(data, source.fallback)
    rows = rates_of(data, source)
    hours = {part: row["downtime_h_per_year"] for part, row in rows.items() if part != TOTAL}
    known = sorted((part for part in hours if hours[part]), key=lambda part: (-hours[part], part))
    return DowntimeSplit(source, {part: hours[part] for part in known}) if known else None
