"""A name that is used again keeps the rows that it does not reach; a correction does not."""

import json
import os
from collections import Counter
from datetime import UTC
from unittest import mock

import pytest
from ingest.ingestion import ingest, said
from ingest.overwrites import CASES, LOG, SCADA, A, B, C, D, at, day, hours, log, scada, stored

from support import command
from windledger.tasks.ingest.merging.losses import Losses
from windledger.warehouse.records import partitions


def _own(case, rows):
    return [(f"{turbine} of {case}".replace(",", ""), *rest) for turbine, *rest in rows]


def test_what_stays(inbox):
    """All cases share one project, each with a file and turbines of its own."""
    project, removed = inbox({}), Counter()
    add = Losses.add

    def counting(losses, reason, file, rows):
        removed[file] += rows
        add(losses, reason, file, rows)

    with mock.patch.object(Losses, "add", counting):
        for night in range(4):
            for case, (contents, _, _) in CASES.items():
                write = scada if case.startswith("scada") else log
                if night < len(contents):
                    project.put({case: write(_own(case, contents[night]))})
            run = ingest(project)
    found = stored(run, "scada") + stored(run, "events")
    for case, (_, expected, gone) in CASES.items():
        turbines = {turbine for (turbine,) in _own(case, [("T1",), ("T2",)])}
        rows = [row for row in found if row[0] in turbines]
        assert rows == sorted(_own(case, expected), key=lambda row: row[:2]), case
        assert removed[case] == gone, case


def test_other_kinds_are_kept_by_their_own_times_and_subjects(inbox):
    def files(year, name):
        return {
            "weather/a.csv": f"site,timestamp,wind_speed_ms\nMast,{year}-01-01 00:00,7\n",
            "storms/a.csv": f"timestamp,peak_wind_ms\n{year}-01-01 00:00,40\n",
            "failure_summaries/a.csv": "turbine_model,year,turbines,component,failures\n"
            f"M,{year},10,gearbox,2\n",
            "power_curves/a.csv": f"model,wind_speed_ms,power_kw\n{name},8,900\n",
            "turbines/a.csv": f"turbine_id,rated_power_kw\n{name},2000\n",
        }

    project = inbox(files(2020, "A"), _entry('on_change = "keep"', "turbines"))
    ingest(project)
    loaded = ingest(project.put(files(2021, "B"))).snapshot.frame("files")
    assert dict(loaded["kind", "rows_loaded"].rows()) == {
        **dict.fromkeys(("weather", "storms", "failure_summaries", "turbines"), 2),
        "power_curves": 1,
    }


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
    ingest(project.put({SCADA: window(24)}))
    project.run(full=True)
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
    assert project.values("SELECT rows_removed FROM runs") == [0, 70]


def test_a_night_touches_only_its_own_months_and_hardly_adds_to_the_manifest(inbox):
    project, sizes = inbox({}), []
    for number in (1, 40, 41, 42):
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
