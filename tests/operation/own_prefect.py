"""Windledger in a team's own Prefect. test_prefect.py collects these, to share its server."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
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
)
from operation.gateway import Gateway
from operation.serving import last_run

from support import EXAMPLES, command, write_files
from windledger.flows.engine import Progress
from windledger.schemas.errors import WindledgerError
from windledger.tasks.project.configuration import read_configuration
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store


@pytest.fixture
def client(served, monkeypatch):
    """Prefect in this process, pointed at the shared server."""
    from prefect.client.orchestration import get_client
    from prefect.context import SyncClientContext
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import temporary_settings

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with temporary_settings({"api.url": served.api_url}), SyncClientContext.get_or_create():
        yield get_client(sync_client=True)
        APILogWorker.drain_all()
        EventsWorker.drain_all()


@pytest.fixture
def gateway(served, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with closing(Gateway(served.api_url, tmp_path)) as gateway:
        yield gateway


@contextmanager
def started(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(arguments, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def example(shared, first, tmp_path_factory):
    """The example's project, and the process that deploys it and runs it on a process pool."""
    folder = tmp_path_factory.mktemp("example")
    project = copy_of(first, folder / "project")
    write_files(folder, later_files())
    variables = os.environ | {
        "PREFECT_API_URL": shared.start().api_url,
        "EXPORTS": str(folder / "inbox"),
        "PROJECT": str(project.path),
        "PWD": str(shutil.copytree(EXAMPLES / "prefect", folder / "team")),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "no_proxy": "127.0.0.1",
    }
    script = (EXAMPLES / "prefect/README.md").read_text().split("```")[1].strip().splitlines()[2:]
    line = " && ".join(script).replace("prefect worker", "exec prefect worker") + " --run-once"
    with started("sh", "-c", line, cwd=variables["PWD"], env=variables) as process:
        yield project, process


@pytest.mark.usefixtures("example")
class TestInATeamsOwnPrefect:
    def test_the_flows_are_subflows_and_read_what_was_just_downloaded(
        self, served, client, project, expected
    ):
        import prefect
        from prefect.task_runners import ThreadPoolTaskRunner

        from windledger.flows import ingest, run_studies

        def answers():
            return {name: study.key for name, study in manifest(project).studies.items()}

        before = answers()

        @prefect.flow(task_runner=ThreadPoolTaskRunner(1))
        def nightly():
            files = later_files() | {"studies/other.toml": STUDY}
            prefect.task(lambda: write_files(project.path, files), name="download")()
            assert ingest(project.path)["files_read"] == 2
            assert answers() == before
            write_files(project.path, {"inbox/scada/unseen.csv": b"\x00\x01"})
            # The parent's only thread is taken, so the flow must bring its own.
            studies = prefect.task(lambda: run_studies(str(project.path), list(before)))
            return studies.submit().result()

        assert nightly()["files_read"] == 0
        assert answers().keys() == before.keys()
        tables = results(project)
        # The study that was not named is the one difference from a whole run.
        tables["notices"] = tables["notices"].remove(topic="studies")
        assert_same(tables, expected)
        assert last_run(served, project)["parent_task_run_id"]

        with pytest.raises(WindledgerError, match=r"monitorin\b.*monitoring"):
            run_studies(project.path, ["monitorin"])

    def test_every_way_to_deploy_finds_the_flows(self, client, tmp_path, monkeypatch):
        import prefect
        from prefect.flows import load_flow_from_entrypoint
        from prefect.types.entrypoint import EntrypointType

        from windledger import flows

        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "path", [*sys.path])
        write_files(tmp_path, {"ours.py": "from windledger.flows import *"})
        for name in flows.__all__:
            flow = getattr(flows, name)
            assert type(flow) is prefect.Flow
            assert prefect.flow.from_source(str(tmp_path), f"ours.py:{name}").name == flow.name
            for kind in EntrypointType:
                entrypoint = flow.to_deployment("fleet", entrypoint_type=kind).entrypoint
                assert load_flow_from_entrypoint(entrypoint, False).name == flow.name

    def test_a_restart_keeps_what_an_operator_set_and_a_pause_holds_every_run(
        self, client, project, monkeypatch
    ):
        from prefect.client.schemas.actions import DeploymentUpdate

        from windledger.flows import schedule

        paths, spawned = ProjectPaths(project.path), []
        write_files(project.path, {"windledger.toml": "serve.settle_seconds = 1e-9"})
        Store(paths).save(manifest(project).replacing(recalculated_at=datetime(2020, 1, 1)))
        monkeypatch.setattr(schedule, "spawn", lambda _, run, *__: spawned.append(run))

        def restart():
            return schedule.Schedule(read_configuration(paths), Progress())

        def update(deployment, **changes):
            client.update_deployment(deployment, DeploymentUpdate(**changes))

        def runs():
            found = client.read_flow_runs()
            return [run for run in found if run.deployment_id in both and not run.auto_scheduled]

        serving = restart()
        both = serving._deployments.recalculation, serving._deployments.ingestion
        # As release 0.1 left it when it stopped.
        update(both[0], paused=True, version="0123456789abcdef")
        serving = restart()
        assert not client.read_deployment(both[0]).paused
        by_hand = client.create_flow_run_from_deployment(both[1])
        update(both[0], paused=True, tags=["north"], concurrency_limit=1)
        serving.close()
        update(both[1], paused=True)

        serving = restart()
        for _ in range(3):
            serving.tick()
        kept = client.read_deployment(both[0])
        assert (kept.paused, kept.tags, kept.global_concurrency_limit.limit) == (True, ["north"], 1)
        assert [each.schedule.cron for each in kept.schedules] == ["0 3 * * *"]
        assert (spawned, [run.id for run in runs()]) == ([], [by_hand.id])

        holder = client.create_flow_run_from_deployment(both[0])
        assert serving._deployments.claim(holder)
        update(both[0], paused=False)
        serving.tick()
        assert spawned == []
        assert "AwaitingConcurrencySlot" in {run.state_name for run in runs()}
        update(both[1], paused=False)
        serving.tick()
        assert [client.read_flow_run(run).deployment_id for run in spawned] == [both[1]]

    def test_a_wrong_certificate_or_password_is_named(self, gateway, project):
        from prefect.settings import temporary_settings

        write_files(
            project.path, {"windledger.toml": f'serve.prefect_api_url = "{gateway.api_url}"'}
        )
        for settings, why, remedy in (
            ({}, "CERTIFICATE_VERIFY_FAILED", "PREFECT_API_SSL_CERT_FILE"),
            ({"api.ssl_cert_file": str(gateway.certificate)}, "401", "PREFECT_API_AUTH_STRING"),
        ):
            with temporary_settings(settings):
                outcome = command("serve", "--project", project.path)
            assert outcome.code == 2
            assert why in outcome.err and remedy in outcome.err

    def test_a_run_outlives_its_server(self, served, gateway, project):
        write_files(project.path, later_files())
        arguments = *WINDLEDGER, "run", "--project", project.path
        with ExitStack() as stack:
            with Store(ProjectPaths(project.path)).locked():
                run = stack.enter_context(started(*arguments, env=os.environ | gateway.variables))
                assert "Waiting for it to finish" in run.stdout.readline()
                assert last_run(served, project)["state_type"] == "RUNNING"
                gateway.close()
            # Prefect's own retries would take many minutes.
            said, _ = run.communicate(timeout=120)
        assert run.returncode == 0, said
        assert "The Prefect server missed the end of this run" in said
        assert "Traceback" not in said
        assert count(project, "scada") == 2160

    def test_the_example_runs_on_a_process_pool(self, served, example, expected):
        project, process = example
        said, _ = process.communicate(timeout=240)
        assert "read 2 files" in said, said
        assert_same(results(project), expected)
        run = last_run(served, project)
        assert run["state_type"] == "COMPLETED"
        served.task(run, "study monitoring")
        found = served.api("/deployments/filter", deployments={"name": {"any_": ["studies"]}})
        assert [each["entrypoint"] for each in found] == ["windledger.flows.run_studies"]
