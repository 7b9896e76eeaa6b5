"""The failure rate under other definitions of a failure."""

from itertools import product

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables import rates as tables
from windledger.tasks.derive.reliability.outages import categorised, outages, reaching
from windledger.tasks.derive.reliability.rates import total_rates
from windledger.warehouse.workspace import Workspace


def derive_other_definitions(work: Workspace, settings: ProjectSettings) -> None:
    """The total rate under other thresholds, and with and without the owner's own say."""
    own, stops = settings.failures, work.frame("all_stops")
    gap = own.merge_gap_minutes

    def rates(failures: pl.DataFrame, **labels: object) -> pl.DataFrame:
        return total_rates(work, failures).with_columns(**{k: pl.lit(v) for k, v in labels.items()})

    chains = outages(stops, gap)
    thresholds = (
        rates(
            reaching(chains, minutes),
            min_downtime_minutes=float(minutes),
            in_use=minutes == own.min_downtime_minutes,
        )
        for minutes in {*own.thresholds_minutes, own.min_downtime_minutes}
    )
    work.put(tables.FAILURE_THRESHOLDS, pl.concat(thresholds))
    definitions = []
    for mapped, repair in product((False, True), repeat=2):
        choice = {"map_categories": mapped, "on_site_repair": repair}
        failures = reaching(
            outages(categorised(stops, gap, **choice), gap), own.min_downtime_minutes
        )
        definitions.append(
            rates(failures, **choice, in_use=mapped and repair == own.on_site_repair)
        )
    work.put(tables.FAILURE_DEFINITIONS, pl.concat(definitions))
