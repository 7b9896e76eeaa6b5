"""How a row says that it is kept from an earlier version of its file.

Its `member` starts with that version's time and checksum, so file, member and line still name one
row, in every table that cites it.
"""

from datetime import datetime, timedelta

import polars as pl

_TIME = "%Y-%m-%dT%H:%M:%S%.6fZ"
_LABEL = r"^version of (\d{4}-\d\d-\d\dT[\d:.]{15}Z) \([0-9a-f]{8}\)"
_MEMBER = pl.col("member")

# Both are null for a row of the file's last version.
VERSION = _MEMBER.str.extract(_LABEL, 0)
VERSION_MODIFIED_US = _MEMBER.str.extract(_LABEL).str.to_datetime(_TIME).dt.epoch("us")


def labelled(modified_ns: int, sha256: str) -> pl.Expr:
    """`member` with this version's label, for rows that have none yet."""
    modified = datetime(1970, 1, 1) + timedelta(microseconds=modified_ns // 1000)
    label = pl.lit(f"version of {modified.isoformat(timespec='microseconds')}Z ({sha256[:8]})")
    own = pl.concat_str(label, _MEMBER, separator=": ", ignore_nulls=True)
    return pl.when(VERSION.is_null()).then(own).otherwise(_MEMBER).alias("member")
