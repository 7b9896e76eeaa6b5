"""Runs under Prefect. One real `serve` provides the server; a test that stops it comes last."""

import errno
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from operation.fleet import (
    STUDY,
    WINDLEDGER,
    assert_same,
    copy_of,
    count,
    later_files,
    manifest,
    results,
    until,
)
from operation.serving import Serving, alive

from support import command, write_files
from windledger.flows import cluster, pipeline
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.store import Store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def shared(first, listening, tmp_path_factory):
    project = copy_of(first, tmp_path_factory.mktemp("served") / "project")
    # Half a year from the first run, so that the schedule never comes round.
    month = (manifest(project).recalculated_at.month + 5) % 12 + 1
    settings = (
        f'schedule = "0 3 1 {month} *"\n'
        f'[serve]\nsettle_seconds = 0.5\nwebhook_url = "{listening.url}"'
    )
    write_files(project.path, {"windledger.toml": settings})
    # Lets the watcher see that it has nothing to do yet.
    project.run()
    with closing(Serving(project)) as serving:
        yield serving


@pytest.fixture
def served(shared):
    assert shared.start().api_url
    return shared


def _on_server(served, more=""):
    return {"windledger.toml": f'{more}\n[serve]\nprefect_api_url = "{served.api_url}"\n'}


def _last_run(served, project):
    started = {"start_time": {"is_null_": False}}
    runs = served.api("/flow_runs/filter", sort="START_TIME_DESC", flow_runs=started)
    return next(run for run in runs if run["parameters"].get("project") == str(project.path))


@pytest.fixture(scope="module")
def minutely(shared, first, tmp_path_factory):
    """A second project on that server, with new files and a run every minute."""
    project = copy_of(first, tmp_path_factory.mktemp("minutely") / "project")
    settings = _on_server(shared.start(), 'schedule = "* * * * *"')
    settings["windledger.toml"] += "settle_seconds = 0.5"
    write_files(project.path, settings | later_files())
    with closing(Serving(project).start()) as serving:
        yield serving


# Started here, so that the minute passes while other tests run.
@pytest.mark.usefixtures("minutely")
def test_a_dropped_file_is_published_and_its_run_is_in_prefect(served, expected):
    write_files(served.project.path, later_files())
    served.until(lambda: count(served.project, "scada") == 2160, "the records")
    served.until(lambda: count(served.project, "failures") == 7, "the failures")
    served.until(lambda: not served.runs("RUNNING", "PENDING"), "the run to end")
    run = served.runs("COMPLETED")[-1]
    assert run["deployment_id"] == served.deployment("ingest-new-files")["id"]
    for name in ("check store", "derive failure rates", "commit"):
        served.task(run, name)
    assert any(name.startswith("read ") and "/later.csv" in name for name in served.tasks(run))
    served.until(lambda: " records" in served.log(run), "the log")
    assert "## Findings\n\n- " in served.summary(run)

    # A run by hand finds this server, and brings the studies up to date as well.
    assert served.project.run()["files_read"].item() == 0
    by_hand = served.runs("COMPLETED")[0]
    assert by_hand["deployment_id"] is None
    served.task(by_hand, "study monitoring")
    assert_same(results(served.project), expected)


def test_all_its_sockets_are_on_loopback(served):
    sockets = [each for process in served.processes() for each in process.net_connections()]
    assert any(each.status == "LISTEN" for each in sockets)
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}


def test_a_project_is_served_only_once(served):
    outcome = command("serve", "--port", 0, "--project", served.project.path)
    assert outcome.code == 2
    assert "is being served already" in outcome.err


def test_a_passing_fault_is_retried_and_a_lasting_one_fails_the_run(served, project, monkeypatch):
    faults = []
    stage_files = pipeline.stage_files

    def faulty(*arguments, **named):
        if faults:
            raise OSError(faults.pop(), "")
        return stage_files(*arguments, **named)

    monkeypatch.setattr(pipeline, "stage_files", faulty)
    write_files(project.path, _on_server(served) | {"inbox/scada/{odd}.csv": b"\x00\x01"})
    faults.append(errno.ENOSPC)
    outcome = command("run", "--project", project.path)
    assert outcome.code == 2
    assert "No space left on device" in outcome.err
    run = _last_run(served, project)
    assert run["state_type"] == "FAILED"
    assert "No space left on device" in run["state"]["message"]
    assert served.task(run, "read scada/{odd}.csv", "FAILED")["run_count"] == 1

    faults.append(errno.ESTALE)
    assert command("run", "--project", project.path).code == 1
    run = _last_run(served, project)
    assert served.task(run, "read scada/{odd}.csv")["run_count"] == 2
    assert run["state_type"] == "FAILED"
    assert run["state"]["message"].startswith("The rest was published. scada/{odd}.csv")
    assert "## Problems" in served.summary(run)


def test_the_schedule_publishes_on_a_configured_server(served, minutely, expected):
    """Only the schedule answers studies, so the tables are not as expected without it."""
    run = minutely.until(
        lambda: [run for run in minutely.runs("COMPLETED") if run["auto_scheduled"]],
        "a scheduled run",
    )[0]
    assert minutely.api_url == served.api_url
    assert "2,170 records" in minutely.summary(run)
    assert_same(results(minutely.project), expected)
    assert minutely.stop(signal.SIGINT) == (0, [])
    # Or runs would pile up on the server while nothing serves them.
    deployment = {"id": {"any_": [run["deployment_id"]]}}
    assert served.api("/deployments/filter", deployments=deployment)[0]["paused"]


def test_a_killed_run_is_told_and_triggers_that_piled_up_give_one_run(served, webhook):
    paths = ProjectPaths(served.project.path)
    before = len(manifest(served.project).runs)
    idle = served.processes()
    with Store(paths).locked():
        doomed = served.trigger("recalculate")
        served.until(lambda: served.state(doomed)["type"] == "RUNNING", "the run")
        piled = [served.trigger(flow) for flow in ("recalculate",) * 2 + ("ingest-new-files",)]
        (process,) = set(served.processes()) - set(idle)
        process.kill()
    served.until(lambda: served.state(piled[1])["type"] == "COMPLETED", "the next run")
    states = [served.state(run)["name"] for run in (doomed, *piled)]
    assert states == ["Crashed", "Collapsed", "Completed", "Collapsed"]
    assert len(manifest(served.project).runs) == before + 1
    (message,) = webhook.messages("run_failed")
    assert f"{doomed['name']}: Crashed" in message


def test_a_project_file_that_goes_wrong_fails_the_run_and_not_the_service(served, webhook):
    path = served.project.path / "windledger.toml"
    settings = path.read_text()
    path.write_text('timezon = "UTC"')
    try:
        run = served.trigger("recalculate")
        (message,) = served.until(lambda: webhook.messages("run_failed"), "the alert")
    finally:
        path.write_text(settings)
    assert "timezon" in message
    assert served.state(run)["type"] == "FAILED"


@pytest.fixture
def dask(tmp_path):
    """A scheduler's address, and its two workers. Their working folder is `tmp_path`."""
    pytest.importorskip("distributed")
    on_loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    preload = Path(__file__).with_name("worker_preload.py")
    worker = ["worker", "--no-nanny", "--nthreads", "1", "--preload", preload]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, *on_loopback, "--scheduler-file", "scheduler"],
            cwd=tmp_path,
            env=os.environ | {"PREFECT_HOME": str(tmp_path), "DASK_TEMPORARY_DIRECTORY": "."},
        )
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        file = tmp_path / "scheduler"
        until(lambda: file.exists() and file.read_text().strip().endswith("}"), "the scheduler")
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_tables_also_when_a_worker_dies(
    served, project, expected, dask, tmp_path
):
    address, workers = dask
    settings = _on_server(served, f'dask.scheduler = "{address}"')
    write_files(project.path, later_files() | settings)
    project.run()
    assert (tmp_path / "read-later.csv").exists()
    assert_same(results(project), expected)

    (tmp_path / "doom").touch()
    assert project.run(full=True)["status"].item() == "ok"
    assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
    assert_same(results(project), expected)
    served.task(_last_run(served, project), "study monitoring")


def test_a_scheduler_that_is_not_there_is_named(served, project, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        write_files(
            project.path, later_files() | _on_server(served, f'dask.scheduler = "{address}"')
        )
        outcome = command("run", "--project", project.path)
    assert outcome.code == 2
    assert f"dask.scheduler: nothing answers at {address}" in outcome.err


def test_it_stops_in_mid_run_and_a_later_run_starts_its_own_server(served):
    project = served.project
    with Store(ProjectPaths(project.path)).locked():
        run = served.trigger("recalculate")
        served.until(lambda: served.state(run)["type"] == "RUNNING", "the run")
        assert len(alive(served.processes())) == 3
        assert served.stop(signal.SIGTERM) == (0, [])
    assert "Traceback" not in served.said

    write_files(project.path, {"studies/again.toml": STUDY})
    arguments = [*WINDLEDGER, "run", "--prefect", "--project", project.path]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Starting a Prefect server" in done.stderr
    # Its server is gone, so only the database can show what that had recorded.
    with closing(sqlite3.connect(project.path / "store/prefect/prefect.db")) as database:

        def column(query, *values):
            return [row[0] for row in database.execute(query, values)]

        assert column("SELECT state_type FROM flow_run WHERE id = ?", run["id"]) == ["CANCELLED"]
        (began,) = column(
            "SELECT max(created) FROM flow_run WHERE parent_task_run_id IS NULL "
            "AND start_time IS NOT NULL"
        )
        tasks = column(
            "SELECT name FROM task_run WHERE created >= ? AND state_type = 'COMPLETED'", began
        )
        assert {"check store", "study again", "commit", "sweep"} <= set(tasks)
        logged = column("SELECT message FROM log WHERE timestamp >= ?", began)
        assert any(" records" in line for line in logged)
