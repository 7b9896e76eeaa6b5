"""Small logs, written a column at a time."""

# Stops of 2, 3 and 4 hours.
SPANS = [
    ("2021-05-14 02:00", "2021-05-14 04:00"),
    ("2021-06-20 10:30", "2021-06-20 13:30"),
    ("2021-07-25 07:15", "2021-07-25 11:15"),
]
STARTS = [start for start, _ in SPANS]
ENDS = [end for _, end in SPANS]


def log(**columns):
    """Text with these columns. A single value fills its column."""
    height = max(len(cells) for cells in columns.values() if isinstance(cells, list))
    cells = [each if isinstance(each, list) else [each] * height for each in columns.values()]
    rows = [columns, *zip(*cells, strict=True)]
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def stops(**more):
    return log(turbine="T1", start=STARTS, end=ENDS, **more)


def hours(got):
    return [
        end and (end - start).total_seconds() / 3600 for start, end in got["started_at", "ended_at"]
    ]
