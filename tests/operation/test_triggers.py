"""What is decided without a Prefect server: when to run, where, and with which settings."""

import os
import socket
import sys
from datetime import datetime

import pytest
from operation.fleet import manifest

from support import command, write_files
from windledger.flows import cluster
from windledger.flows.server import Server, configured_server
from windledger.flows.watch import InboxWatch, missed_a_run
from windledger.schemas.errors import ServerError
from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store


@pytest.mark.parametrize(
    ("last", "now", "missed"),
    [
        (None, "2026-01-10 12:00", True),
        ("2026-01-10 02:00:05", "2026-01-11 01:59", False),
        ("2026-01-10 02:00:05", "2026-01-11 02:01", True),
        # In summer, three in Berlin is one in UTC.
        ("2026-07-10 01:00:05", "2026-07-11 01:01", True),
    ],
)
def test_a_missed_night_is_judged_in_the_project_s_zone(last, now, missed):
    last, now = last and datetime.fromisoformat(last), datetime.fromisoformat(now)
    assert missed_a_run("0 3 * * *", "Europe/Berlin", last, now) is missed


def test_a_file_is_news_once_it_has_lain_still_and_only_once(tmp_path):
    watch = InboxWatch(ProjectPaths(tmp_path), settle_seconds=30)
    write_files(tmp_path, {"inbox/scada/a.csv": "1", "inbox/scada/.a.csv.part": "1"})
    assert not watch.settled(0)
    write_files(tmp_path, {"inbox/scada/a.csv": "12"})
    assert not watch.settled(29)
    assert not watch.settled(58)
    settled = watch.settled(59)
    assert list(settled) == ["scada/a.csv"]
    watch.handed_over(settled)
    assert not watch.settled(100)
    assert not watch.settled(200)


def test_what_a_run_has_read_is_no_news_but_what_it_left_waiting_is(project):
    paths = ProjectPaths(project.path)
    watch = InboxWatch(paths, settle_seconds=0)
    copied = watch.settled(0)
    project.run()
    assert not watch.settled(1)

    watch.handed_over(copied)
    state = manifest(project)
    state.files["events/log.csv"].status = "waiting"
    Store(paths).save(state)
    assert list(watch.settled(2)) == ["events/log.csv"]


def test_a_taken_port_is_named(project):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = command("serve", "--port", port, "--project", project.path)
    assert outcome.code == 2
    assert f"Port {port} cannot be used: another program has it" in outcome.err
    assert "--port" in outcome.err


def test_a_silent_server_stops_what_needs_it_but_not_a_plain_run(project, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
        monkeypatch.setenv("PREFECT_API_URL", url)
        for arguments, code in ((["serve"], 2), (["run", "--prefect"], 2), (["run"], 0)):
            outcome = command(*arguments, "--project", project.path)
            assert outcome.code == code
            assert f"{url} does not answer" in outcome.err
    assert len(manifest(project).runs) == 2


_URL = "http://127.0.0.1:1/api"
_PROFILE = f'[profiles.idle]\n[profiles.work]\nPREFECT_API_URL = "{_URL}"'


@pytest.mark.parametrize(
    ("name", "text", "url"),
    [
        ("profiles.toml", f'active = "work"\n{_PROFILE}', _URL),
        (".env", f"PREFECT_API_URL={_URL}", _URL),
        ("prefect.toml", f'api.url = "{_URL}"', _URL),
        ("pyproject.toml", f'[tool.prefect.api]\nurl = "{_URL}"', _URL),
        ("profiles.toml", f'active = "idle"\n{_PROFILE}', None),
        ("pyproject.toml", '[project]\ndependencies = ["prefect"]', None),
    ],
)
def test_prefect_is_asked_for_its_address_only_if_its_files_have_one(
    name, text, url, tmp_path, monkeypatch
):
    write_files(tmp_path, {name: text})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    if url is None:
        monkeypatch.setitem(sys.modules, "prefect.settings", None)  # An import would fail.
    assert configured_server(ProjectSettings()) == (url and Server(url, own=False))


def test_a_worker_with_other_code_does_no_work(monkeypatch):
    work = cluster.on_worker(abs)
    assert work(-2) == 2
    monkeypatch.setattr(cluster, "code_version", lambda: "another")
    with pytest.raises(ServerError, match="another release of Windledger"):
        work(-2)


def test_our_server_gets_no_telemetry_and_none_of_the_user_s_prefect_settings(
    tmp_path, monkeypatch
):
    mine = {"PREFECT_API_KEY": "key", "PREFECT_SERVER_ANALYTICS_ENABLED": "true", "HOME": "/h"}
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", mine)
        ours, theirs = (
            Server("http://127.0.0.1:1/api", own).environment(ProjectPaths(tmp_path))
            for own in (True, False)
        )
    assert "PREFECT_API_KEY" not in ours
    assert theirs["PREFECT_API_KEY"] == "key"
    assert ours["HOME"] == "/h"
    for variables in (ours, theirs):
        assert variables["DO_NOT_TRACK"] == "1"
        assert variables["PREFECT_SERVER_ANALYTICS_ENABLED"] == "false"
