"""The engine that makes every flow and task a Prefect run."""

import errno
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

import prefect
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas import State
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from windledger.flows.cluster import Cluster, on_worker
from windledger.flows.engine import WORKERS, Engine, Fan, Progress
from windledger.flows.server import Server

R = TypeVar("R")
Item = TypeVar("Item")

# What a shared folder does when its server blinks. A full disk or a bad file would only recur.
_PASSING = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.ESTALE, errno.ETIMEDOUT}
RETRY_DELAYS_S = [1.0, 5.0, 25.0]


def _is_passing(_task: object, _task_run: object, state: State[Any]) -> bool:
    error = state.data
    return isinstance(error, ConnectionError | TimeoutError) or (
        isinstance(error, OSError) and error.errno in _PASSING
    )


def _call(work: Callable[[], R]) -> R:
    """Arguments come bound, or Prefect and Dask would search and rebuild every frame and path."""
    return work()


class _LoggedProgress(Progress):
    """Passes progress on, and writes it to the flow run's log as well."""

    def __init__(self, shown: Progress) -> None:
        self._shown = shown

    def begin(self, stage: str, steps: int) -> None:
        get_run_logger().info("%s: %d to do", stage, steps)
        self._shown.begin(stage, steps)

    def advance(self, stage: str) -> None:
        self._shown.advance(stage)

    def say(self, message: str) -> None:
        get_run_logger().warning(message)
        self._shown.say(message)


class PrefectEngine(Engine):
    """The server hears of tasks late. `flow_runs` and `finished` say what it is yet to know."""

    def __init__(self, progress: Progress, server: Server, cluster: Cluster | None) -> None:
        super().__init__(_LoggedProgress(progress))
        self._server = server
        self._cluster = cluster
        self.flow_runs: set[UUID] = set()
        self.finished = 0

    def _count_one(self) -> None:
        if (context := FlowRunContext.get()) and context.flow_run:
            self.flow_runs.add(context.flow_run.id)
            self.finished += 1

    def flow(self, name: str, function: Callable[..., R], *arguments: Any, **named: Any) -> R:
        @prefect.flow(name=f"windledger-{name}", flow_run_name=name, persist_result=False)
        def subflow() -> R:
            return function(*arguments, **named)

        self._count_one()  # To its parent, a subflow is a task.
        return subflow()

    def task(self, name: str, function: Callable[..., R], *arguments: Any, **named: Any) -> R:
        # Prefect would spend seconds on each report to a server that is away, and delay the exit.
        if not self._server.answers():
            return function(*arguments, **named)

        @prefect.task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
        def step() -> R:
            return function(*arguments, **named)

        self._count_one()
        return step()

    def map(self, fan: Fan[Item, R], items: Sequence[Item]) -> Iterator[R]:
        """Fanned-out tasks change no shared state, so they alone are safe to retry."""
        cluster = self._cluster if fan.portable else None
        place: AbstractContextManager[TaskRunner[Any]]
        place = cluster.runner() if cluster else ThreadPoolTaskRunner(WORKERS)
        with place as runner:
            function = on_worker(fan.function) if cluster else fan.function
            futures = [
                runner.submit(
                    _retried(fan.name, fan.label(item)), {"work": partial(function, item)}
                )
                for item in items
            ]
            for future in futures:
                if cluster:
                    cluster.wait_for(future)
                self._count_one()
                yield future.result()


def _retried(name: str, label: str) -> prefect.Task[..., Any]:
    # Prefect fills in braces in a run's name, and file names may have some.
    label = label.replace("{", "{{").replace("}", "}}")
    return prefect.Task(
        _call,
        name=name,
        task_run_name=f"{name} {label}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_S),
        retry_delay_seconds=RETRY_DELAYS_S,
        retry_condition_fn=_is_passing,
    )
