"""A name that is used again keeps the rows that it does not reach; a correction does not."""

import json
import os
import random
from datetime import UTC, datetime, timedelta
from unittest import mock

import pytest
from ingest.ingestion import ingest, said

from support import command
from windledger.warehouse import partitions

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
    "a quiet night": ([[A], [], [B]], [A, B], 0),
    "no first event": ([[A, B, C], [B, C]], [B, C], 1),
    "no last event": ([[A, B, C], [A, B]], [A, B], 1),
    "another code": ([[A, B], [("T1", 10, 12, "z"), B]], [("T1", 10, 12, "z"), B], 0),
    "an hour later": ([[A], [("T1", 11, 13, "a")]], [("T1", 11, 13, "a")], 1),
}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "write", "contents", "expected", "removed"),
    [pytest.param(SCADA, scada, *case, id=f"scada: {key}") for key, case in SERIES.items()]
    + [pytest.param(LOG, log, *case, id=f"log: {key}") for key, case in LOGS.items()],
)
def test_what_stays(inbox, name, write, contents, expected, removed):
    project = inbox({})
    runs = [ingest(project.put({name: write(rows)})) for rows in contents]
    assert stored(runs[-1], name.partition("/")[0]) == sorted(expected, key=lambda row: row[:2])
    assert sum(run.rows_removed for run in runs) == removed


def _entry(text, path="*"):
    return f'[[sources]]\npath = "{path}"\n{text}\n'


def test_on_change_settles_it(inbox):
    project = inbox({SCADA: scada(day(1))}, _entry('on_change = "keep"'))
    ingest(project)
    assert stored(ingest(project.put({SCADA: scada(day(1)[3:])})), "scada") == day(1)
    run = ingest(project.configure(_entry('on_change = "replace"')))
    assert (stored(run, "scada"), run.rows_removed) == (day(1)[3:], 3)
    run = ingest(project.put({SCADA: scada(day(2))}))
    assert stored(run, "scada") == day(2)
    assert "took out 21 rows of scada/export.csv" in said(run)


def test_a_changed_entry_replaces_the_last_version_and_says_what_it_cannot_reach(inbox):
    project = inbox({SCADA: scada(day(1))})
    ingest(project)
    ingest(project.put({SCADA: scada(day(3))}))
    run = ingest(project.configure(_entry('timezone = "UTC+01:00"')))
    assert stored(run, "scada") == day(1) + hours(48, 72, shift=-1)
    assert "does not reach the rows kept from earlier versions" in said(run)


def test_the_same_values_on_another_day_are_kept_and_pointed_out(inbox):
    project = inbox({SCADA: scada(day(1))})
    ingest(project)
    run = ingest(project.put({SCADA: scada(hours(0, 24, shift=48))}))
    assert len(stored(run, "scada")) == 48
    assert "the very values of the last, 2 days apart" in said(run)


def test_a_recent_log_that_starts_later_the_next_night_is_a_window(inbox):
    project = inbox({})
    for night, rows in ((5, [A, B, C]), (6, [B, C])):
        moment = at(24 * night).replace(tzinfo=UTC).timestamp()
        os.utime(project.put({LOG: log(rows)}).folder / "inbox" / LOG, (moment, moment))
        run = ingest(project)
    assert stored(run, "events") == [A, C, B]


def test_a_kept_row_is_as_old_as_its_version(inbox):
    project = inbox({SCADA: scada(day(1))})
    ingest(project.put({"scada/mended.csv": scada([("T1", 0, 1)])}))
    for number in (2, 3):
        run = ingest(project.put({SCADA: scada(day(number))}))
    assert stored(run, "scada") == [("T1", 0, 1), *hours(1, 72)]


def test_copies_and_renaming_lose_nothing(inbox):
    project = inbox({SCADA: scada(day(1))})
    ingest(project)
    ingest(project.put({"scada/2.csv": scada(day(2))}))
    assert stored(ingest(project.put({SCADA: scada(day(2))})), "scada") == hours(0, 48)
    run = ingest(project.put({SCADA: scada(day(3))}))
    assert run.snapshot.frame("files")["rows_repeated"].sum() == 0, "2.csv alone has day 2"
    run = ingest(project.remove(SCADA).put({"scada/3.csv": scada(day(3))}))
    assert stored(run, "scada") == hours(0, 72)


def _greenbyte(first_day, last_day, rows):
    period = f"{at(24 * first_day)} - {at(24 * last_day)}"
    head = f"# Exported by Greenbyte\n# Turbine: T1\n# Time zone: UTC\n# Time interval: {period}\n"
    lines = (f"{at(start)},{at(end)},Stop,{code},Halt\n" for _, start, end, code in rows)
    return head + "Timestamp start,Timestamp end,Status,Code,Message\n" + "".join(lines)


def test_a_log_s_stated_period_decides_and_its_exposure_adds_up(inbox):
    project = inbox({})
    wrong = ("T1", 60, 61, "x")
    for content in ((0, 3, [A, C, wrong]), (1, 4, [C]), (3, 5, [])):
        ingest(project.put({LOG: _greenbyte(*content)}))
    project.run()
    assert project.values("SELECT code FROM events ORDER BY 1") == ["a", "c"]
    assert project.rows("SELECT period_start, period_end FROM exposure") == [(at(0), at(120))]


def test_covers_is_put_right_for_kept_rows_unless_it_moves_on(inbox):
    def periods(covers):
        run = ingest(project.configure(_entry(f"covers = [{covers}]")))
        rows = run.snapshot.frame("log_periods").select("turbine_id", "period_start").rows()
        return {turbine: f"{start:%Y-%m}" for turbine, start in rows}

    project = inbox({LOG: log([A])})
    periods("2020-01-01, 2021-04-01")
    project.put({LOG: log([D])})
    periods("2020-01-01, 2021-04-01")
    assert periods("2021-03-01, 2021-04-01") == {"T1": "2021-03", "T2": "2021-03"}
    assert periods("2021-04-01, 2021-05-01") == {"T1": "2021-03", "T2": "2021-04"}


def test_kept_rows_are_traceable_survive_a_full_run_and_go_when_forgotten(inbox):
    def window(first):
        rows = scada(hours(first, first + 48)).replace(f"{at(3)},", "soon,")
        return rows.replace(f"{at(30)},", "later,").replace(f"{at(5)},", f"{at(5)},x")

    project = inbox({SCADA: window(0)})
    ingest(project)
    project.put({SCADA: window(24)}).run(full=True).run(full=True)
    file = project.files[SCADA]
    assert [file[f"rows_{n}"] for n in ("read", "loaded", "set_aside", "kept")] == [72, 70, 2, 24]
    ((member, line),) = project.rows(f"SELECT member, line FROM scada WHERE timestamp = '{at(4)}'")
    assert (member[:38], line) == ("version of 2020-09-13T12:26:40.000000Z", 6)
    assert project.rows("SELECT member, line, rule FROM quarantine ORDER BY 2") == [
        (member, 5, "not_a_time"),
        (member, 7, "not_a_number"),
        (None, 8, "not_a_time"),
    ]
    assert "took out 70 rows" in project.forget(SCADA).out
    assert project.rows("FROM scada") == project.rows("FROM quarantine") == []
    assert project.values("SELECT rows_removed FROM runs") == [0, 0, 70]


def test_a_night_touches_only_its_own_months_and_hardly_adds_to_the_manifest(inbox):
    project, sizes = inbox({}), []
    for number in (1, 40, 41, 42, 43):
        run = ingest(project.put({SCADA: scada(day(number))}))
        sizes.append(len(json.dumps(run.manifest.files[SCADA].model_dump())))
    assert max(sizes[2:]) - sizes[2] < 10
    with mock.patch.object(partitions, "resolve", wraps=partitions.resolve) as merged:
        ingest(project.put({SCADA: scada(day(44))}))
    assert merged.call_count == 1


def _flip_a_bit(project, month):
    (path,) = (project.folder / "store/data").glob(f"scada-{month}.*")
    before, content = path.stat(), bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    return path


def test_a_flipped_bit_is_mended_from_the_inbox_when_a_day_is_added(inbox):
    project = inbox({"scada/1.csv": scada(day(1))}).run()
    path = _flip_a_bit(project, "2021-03")
    run = ingest(project.put({"scada/2.csv": scada(day(2))}))
    assert (stored(run, "scada"), run.files_read) == (hours(0, 48), 2)
    assert f"{path} was damaged" in said(run)


@pytest.mark.parametrize("name", [SCADA, "scada/other.csv"])
def test_a_flipped_bit_in_rows_that_left_the_inbox_stops_the_run(inbox, name):
    project = inbox({SCADA: scada(day(1))}).run()
    path = _flip_a_bit(project, "2021-03")
    project.remove(SCADA).put({name: scada(day(2))})
    outcome = command("run", "--project", project.folder)
    assert (outcome.code, f"{path} is damaged" in outcome.err) == (2, True)
    assert project.project.verify().height == 1
