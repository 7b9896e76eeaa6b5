"""A run that ends without warning is told of, and a file that kills its reader is set aside."""

import hashlib
import json
import os
import signal
import subprocess

import pytest
from operation.fleet import LOG_HEADER, WINDLEDGER, count, later_files

from support import command, write_files
from windledger.flows import apart
from windledger.tasks.ingest import read
from windledger.tasks.ingest.merging.stage import stage_files
from windledger.tasks.runs.lock import exclusive
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

DEADLY = "events/deadly.csv"
ROW = LOG_HEADER + "T2,2024-02-03 01:00,5.5,pitch\n"
# Every Python process aborts, as a library out of memory does, when a reader opens a deadly file.
_ABORTING = """
import os, resource, sys, traceback
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith("deadly.csv"):
        if any(frame.f_code.co_name == "stage_files" for frame, _ in traceback.walk_stack(None)):
            os.abort()
sys.addaudithook(watch)
"""


def told(project):
    return " ".join(command("status", "--project", project.path).out.split())


def statuses(project):
    return project.sql("SELECT status FROM runs ORDER BY run_id")["status"].to_list()


def file_row(project, name=DEADLY):
    return project.sql(f"SELECT status, rows_loaded, message FROM files WHERE file = '{name}'").row(
        0
    )


def checksum_of(project, name=DEADLY):
    return hashlib.sha256((project.path / "inbox" / name).read_bytes()).hexdigest()


def die(project, reading=(), alone=None, restarted=False):
    """Leave what a run leaves that is killed while it reads these files."""
    folder = project.path / "store" / "unfinished"
    with exclusive(Store(ProjectPaths(project.path))) as watch:
        watch.begin("deriving", alone)
        marks = [watch.journal.reading(name) for name in reading]
        for mark in marks:
            mark.__enter__()
        left = {path.name: path.read_bytes() for path in folder.iterdir()}
        for mark in marks:
            mark.__exit__(None, None, None)
    if restarted:
        left["run.json"] = json.dumps(json.loads(left["run.json"]) | {"booted_at": 0})
    write_files(folder, left)


def test_a_file_that_kills_its_reader_is_named_and_the_rest_is_published(
    project, tmp_path, monkeypatch
):
    write_files(project.path, later_files() | {f"inbox/{DEADLY}": ROW})
    write_files(tmp_path, {"site/sitecustomize.py": _ABORTING})
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    crashed = subprocess.run([*WINDLEDGER, "run", "--project", project.path], capture_output=True)
    assert crashed.returncode == -signal.SIGABRT
    assert "The last run failed" in told(project)
    assert DEADLY in told(project)

    outcome = command("run", "--project", project.path)
    assert outcome.code == 1
    assert "Run 2 failed. The run ended without warning while reading" in outcome.err
    assert statuses(project) == ["ok", "failed", "partial"]
    assert (count(project, "scada"), count(project, "failures")) == (2160, 7)
    status, rows, message = file_row(project)
    assert (status, rows) == ("refused", 0)
    assert message.startswith(f"{DEADLY}: reading it ended its reader twice (abort")
    assert "The last run failed" not in told(project)
    assert project.run()["files_read"].item() == 0

    # It is tried again on request, and never by the run's own process.
    monkeypatch.delenv("PYTHONPATH")
    read_file, own = read.read_file, []
    monkeypatch.setattr(read, "read_file", lambda job: own.append(job.file) or read_file(job))
    assert project.run(full=True)["status"].item() == "ok"
    assert file_row(project)[:2] == ("loaded", 1)
    assert own and DEADLY not in own


def test_a_power_cut_is_no_files_fault(project):
    write_files(project.path, {f"inbox/{DEADLY}": ROW})
    checksum = checksum_of(project)
    for _ in range(3):
        die(project, [DEADLY], alone=checksum, restarted=True)
    assert "the machine went down" in told(project)
    project.run()
    assert statuses(project) == ["ok", "failed", "failed", "failed", "ok"]
    assert file_row(project)[:2] == ("loaded", 1)
    assert not (project.path / "store" / "unfinished").exists()


def test_a_file_that_ends_even_the_run_that_waits_for_it_keeps_its_rows_until_it_changes(
    project, monkeypatch
):
    log = "events/log.csv"
    monkeypatch.setattr(apart, "_in_a_process", lambda task, paths: stage_files([task], paths))
    for _ in range(2):
        die(project, [log], alone=checksum_of(project, log))
    assert project.run(full=True)["status"].item() == "partial"
    status, rows, message = file_row(project, log)
    assert (status, rows, count(project, "failures")) == ("refused", 5, 5)
    assert "ended the whole run each time" in message

    with (project.path / "inbox" / log).open("a") as file:
        file.write(ROW.removeprefix(LOG_HEADER))
    assert project.run()["status"].item() == "ok"
    assert count(project, "failures") == 6


def test_a_reader_that_dies_before_it_opens_the_file_blames_nothing(project, monkeypatch):
    write_files(project.path, {f"inbox/{DEADLY}": ROW})
    die(project, [DEADLY])
    monkeypatch.setattr(apart, "_in_a_process", lambda *_: -signal.SIGKILL)
    assert "the next run tries again" in project.run()["message"].item()
    assert project.run()["status"].item() == "ok"


def test_neither_a_run_under_way_nor_ctrl_c_is_a_crash(project):
    with pytest.raises(KeyboardInterrupt), exclusive(Store(ProjectPaths(project.path))):
        assert "The last run failed" not in told(project)
        raise KeyboardInterrupt
    assert "The last run failed" not in told(project)
    die(project)
    assert "ended without warning while deriving" in told(project)
