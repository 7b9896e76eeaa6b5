"""Contents that follow each other under one name, the rows that must stay, and how many go."""

import random
from datetime import datetime, timedelta

DAY_1 = datetime(2021, 3, 30)
SCADA, LOG = "scada/export.csv", "events/export.csv"


def hours(first, last, turbine="T1", shift=0):
    """Hourly records, each with a power that only its hour decides."""
    power = {hour: random.Random(hour).randrange(2000) for hour in range(first, last)}
    return [(turbine, hour + shift, kw) for hour, kw in power.items()]


def day(number, turbine="T1"):
    return hours(24 * (number - 1), 24 * number, turbine)


def at(hour):
    return "" if hour is None else DAY_1 + timedelta(hours=hour)


def scada(rows):
    return "turbine_id,timestamp,power_kw\n" + "".join(f"{t},{at(h)},{kw}\n" for t, h, kw in rows)


def log(rows):
    lines = (f"{turbine},{at(start)},{at(end)},{code}\n" for turbine, start, end, code in rows)
    return "turbine_id,started_at,ended_at,code\n" + "".join(lines)


def as_given(value):
    return (value - DAY_1) / timedelta(hours=1) if isinstance(value, datetime) else value


def stored(run, table):
    columns = {"scada": ("timestamp", "power_kw"), "events": ("started_at", "ended_at", "code")}
    rows = run.snapshot.frame(table).select("turbine_id", *columns[table]).rows()
    return sorted((tuple(map(as_given, row)) for row in rows), key=lambda row: row[:2])


def without(rows, *positions):
    return [row for position, row in enumerate(rows) if position not in positions]


WINDOW = hours(24, 96)
SERIES = {
    "a day each night, across a month's end": ([day(1), day(2), day(3)], hours(0, 72), 0),
    "an earlier day": ([day(3), day(1)], day(1) + day(3), 0),
    "a rolling window": ([hours(0, 72), WINDOW, hours(48, 120)], hours(0, 120), 0),
    "a window that lost a row": ([hours(0, 72), without(WINDOW, 5)], without(hours(0, 96), 29), 1),
    "a window that met nothing new": ([hours(0, 72), WINDOW, hours(48, 96)], hours(0, 96), 0),
    "the whole history, then its end": ([hours(0, 240), day(10)], hours(0, 240), 0),
    "a late row tonight": ([day(2), hours(3, 4) + day(3)], hours(3, 4) + hours(24, 72), 0),
    "a stray row in last night's": (
        [day(1) + hours(900, 901), day(2)], hours(0, 48) + hours(900, 901), 0
    ),
    "one turbine each night": (
        [day(1), hours(24, 48, "T2", -24), day(2)], hours(0, 48) + hours(24, 48, "T2", -24), 0
    ),
    "a constant series that moves on": (
        [[("T1", h, 5) for h in range(a, a + 24)] for a in (0, 6)],
        [("T1", h, 5) for h in range(30)],
        0,
    ),
    "an idle turbine, twice a day": (
        [[("T1", h, 9 * (h == a)) for h in range(a, a + 11)] for a in (0, 12)],
        [("T1", h, 9 * (h in (0, 12))) for h in range(23) if h != 11],
        0,
    ),
    "an old day again, put right": (
        [day(1), day(2), without(day(1), 7)], without(hours(0, 48), 7), 1
    ),
    "a file that grows": ([day(1), hours(0, 48)], hours(0, 48), 0),
    "no first row": ([day(1), day(1)[1:]], day(1)[1:], 1),
    "no last row": ([day(1), day(1)[:-1]], day(1)[:-1], 1),
    "tonight's without its first row": ([day(1), day(2), day(2)[1:]], day(1) + day(2)[1:], 1),
    "no second turbine": ([day(1) + day(1, "T2"), day(1)], day(1), 24),
    "a clock put right": ([day(1), hours(0, 24, shift=2)], hours(0, 24, shift=2), 2),
    "tonight's clock put right": (
        [day(1), hours(24, 48, shift=5), day(2)], hours(0, 48), 5
    ),
    "another turbine's name": ([day(1), day(1, "T2")], day(1, "T2"), 24),
}  # fmt: skip

A, B, C, D = (("T1", 10, 12, "a"), ("T2", 30, 31, "b"), ("T1", 50, 55, "c"), ("T2", 80, 81, "d"))
A_OPEN, A_LONG = ("T1", 10, None, "a"), ("T1", 10, 60, "a")
LOGS = {
    "a night's events": ([[A], [B], [C, D]], [A, B, C, D], 0),
    "a rolling window": ([[A, B, C], [B, C, D], [C, D]], [A, B, C, D], 0),
    "an open event closes": ([[A_OPEN, B], [A_LONG, C]], [A_LONG, B, C], 0),
    "it closes nights later, alone": ([[A_OPEN], [B], [C], [A_LONG]], [A_LONG, B, C], 0),
    "a long event comes every night": ([[A_LONG, B], [A_LONG, C]], [A_LONG, B, C], 0),
    "an event is entered late": ([[B], [C], [A, D]], [A, B, C, D], 0),
    "a window that lost an event": (
        [[A, B, ("T1", 40, 41, "x"), ("T1", 45, 46, "y"), C], [B, ("T1", 45, 46, "y"), C, D]],
        [A, B, ("T1", 45, 46, "y"), C, D],
        1,
    ),
    "one turbine each night": ([[A, C], [B], [A, C, ("T1", 90, 91, "e")]],
                               [A, B, C, ("T1", 90, 91, "e")], 0),
    "a grid fault in each turbine's": ([[A], [("T2", *A[1:])]], [A, ("T2", *A[1:])], 0),
    "a quiet night": ([[A], [], [B]], [A, B], 0),
    "no first event": ([[A, B, C], [B, C]], [B, C], 1),
    "no last event": ([[A, B, C], [A, B]], [A, B], 1),
    "another code": ([[A, B], [("T1", 10, 12, "z"), B]], [("T1", 10, 12, "z"), B], 0),
    "an hour later": ([[A], [("T1", 11, 13, "a")]], [("T1", 11, 13, "a")], 1),
}  # fmt: skip


CASES = {f"scada/{name}": case for name, case in SERIES.items()}
CASES |= {f"events/{name}": case for name, case in LOGS.items()}
