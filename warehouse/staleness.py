"""Sources that have stopped sending data."""

from datetime import datetime

import polars as pl

from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.sqltext import sql_file


def stale_sources(snapshot: Snapshot, now: datetime, after_days: float) -> pl.DataFrame:
    with snapshot.session() as session:
        return session.query(sql_file("stale_sources"), now=now, days=after_days)
