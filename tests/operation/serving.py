"""The real `windledger serve` in a process of its own, seen through Prefect's API."""

import os
import re
import subprocess
from contextlib import suppress

import httpx
import psutil
from operation.fleet import WINDLEDGER, until


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def last_run(served, project):
    started = {"start_time": {"is_null_": False}}
    runs = served.api("/flow_runs/filter", sort="START_TIME_DESC", flow_runs=started)
    return next(run for run in runs if run["parameters"].get("project") == str(project.path))


class Serving:
    def __init__(self, project, variables=None, api_url=None):
        """With `api_url`, the tests reach the server there and not as `serve` does."""
        self._variables, self._api_url = variables or {}, api_url
        self.project = project
        self.process = None
        self._log = project.path.with_suffix(".log")
        self._http = httpx.Client(trust_env=False, timeout=120)

    def start(self):
        if self.process is None or self.process.poll() is not None:
            with self._log.open("w") as log:
                serve = [*WINDLEDGER, "serve", "--port", "0", "--project", self.project.path]
                variables = os.environ | self._variables
                self.process = subprocess.Popen(serve, stdout=log, stderr=log, env=variables)
        return self

    @property
    def said(self):
        return self._log.read_text()

    def until(self, found, what):
        def while_serving():
            assert self.process.poll() is None, self.said
            return found()

        try:
            return until(while_serving, what)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.said}") from None

    @property
    def api_url(self):
        return self.until(lambda: re.search(r"Prefect: (\S+)\n", self.said), "serve")[1] + "/api"

    def processes(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def stop(self, signal):
        """Returns the exit status, and which of its processes were still there at that moment."""
        started = self.processes()
        self.process.send_signal(signal)
        return self.process.wait(120), alive(started)

    def close(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            self.process.wait(120)
        self._http.close()

    def api(self, path, **body):
        def answered():
            response = self._http.post((self._api_url or self.api_url) + path, json=body)
            # Prefect's SQLite says "busy" in this way.
            return response.status_code != 503 and response.raise_for_status()

        return until(answered, path).json()

    def deployment(self, flow):
        found = self.api("/deployments/filter", flows={"name": {"any_": [f"windledger-{flow}"]}})
        return next(d for d in found if d["parameters"]["project"] == str(self.project.path))

    def trigger(self, flow):
        path = f"/deployments/{self.deployment(flow)['id']}/create_flow_run"
        return self.api(path, state={"type": "SCHEDULED"})

    def runs(self, *state_types):
        """This project's top flow runs in these states, the last to start first."""
        wanted = {"state": {"type": {"any_": state_types}}}
        found = self.api("/flow_runs/filter", flow_runs=wanted, sort="START_TIME_DESC")
        return [run for run in found if run["parameters"].get("project") == str(self.project.path)]

    def state(self, run):
        return self.api("/flow_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})[0]["state"]

    def tasks(self, run):
        """The task runs of a run and its subflows, by name."""
        parts = self.api(
            "/flow_runs/filter", flow_runs={"parent_flow_run_id": {"any_": [run["id"]]}}
        )
        ids = [part["id"] for part in (run, *parts)]
        found = self.api("/task_runs/filter", flow_runs={"id": {"any_": ids}})
        return {task["name"]: task for task in found}

    def task(self, run, name, state_type="COMPLETED"):
        def recorded():
            task = self.tasks(run).get(name)
            return task if task and task["state_type"] == state_type else None

        return self.until(recorded, f"the task '{name}' to be {state_type}")

    def log(self, run):
        lines = self.api("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
        return "\n".join(line["message"] for line in lines)

    def summary(self, run):
        (found,) = self.api("/artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
        return found["data"]
