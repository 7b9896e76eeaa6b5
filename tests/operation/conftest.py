import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from filelock import FileLock
from operation.fleet import copy_of, first_files, later_files, results

from support import make_project, without_report
from windledger import Project

pytest.register_assert_rewrite("operation.own_prefect")


@pytest.fixture(autouse=True)
def _quick_runs():
    """Runs in their own processes, the ones that get killed, still write the report."""
    with without_report():
        yield


def _run_once(name, files, tmp_path_factory, worker_id):
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / name
    with FileLock(f"{folder}.lock"):
        if not (folder / "warehouse.duckdb").exists():
            assert make_project(folder, files).run()["status"].item() == "ok"
    return Project(folder)


@pytest.fixture(scope="session")
def first(tmp_path_factory, worker_id):
    """The fleet after one run on its first files. Tests only read it."""
    return _run_once("fleet-first", first_files(), tmp_path_factory, worker_id)


@pytest.fixture(scope="session")
def expected(tmp_path_factory, worker_id):
    """The tables of one undisturbed run on the first and the later files."""
    files = first_files() | later_files()
    return results(_run_once("fleet-all", files, tmp_path_factory, worker_id))


@pytest.fixture
def project(first, tmp_path):
    """A copy of `first` to change."""
    return copy_of(first, tmp_path / "project")


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.end_headers()

    def log_message(self, *_):
        pass


class Webhook(ThreadingHTTPServer):
    """Keeps what is posted to it, and answers with `statuses` until they run out."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.url = f"http://127.0.0.1:{self.server_port}/secret-token"
        self.posts, self.statuses = [], []

    def messages(self, event):
        alerts = [alert for post in self.posts for alert in post["alerts"]]
        return [alert["message"] for alert in alerts if alert["event"] == event]


@pytest.fixture(scope="session")
def listening():
    with pytest.MonkeyPatch.context() as patch, Webhook() as server:
        patch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def webhook(listening):
    listening.posts.clear()
    listening.statuses.clear()
    return listening
