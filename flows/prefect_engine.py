"""The engine that makes every flow and task a Prefect run."""

import errno
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import prefect
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.futures import PrefectFuture
from prefect.logging import get_run_logger
from prefect.logging.handlers import APILogHandler
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Completed, Failed, State
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from windledger.flows.engine import WORKERS, Engine, Fan, Progress, using
from windledger.flows.pipeline import recalculate
from windledger.schemas.errors import ServerError
from windledger.tasks.run import Run
from windledger.tasks.summary import Summary

R = TypeVar("R")
Item = TypeVar("Item")

# What a shared folder does when its server blinks. A full disk or a bad file would only recur.
_PASSING = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.ESTALE, errno.ETIMEDOUT}
RETRY_DELAYS_S = [1.0, 5.0, 25.0]


def is_passing(error: object) -> bool:
    return isinstance(error, ConnectionError | TimeoutError) or (
        isinstance(error, OSError) and error.errno in _PASSING
    )


def _worth_retrying(_task: object, _task_run: object, state: State[Any]) -> bool:
    return is_passing(state.data)


def _call(function: quote[Callable[[Item], R]], item: quote[Item]) -> R:
    """Arguments travel quoted, or Prefect would search every frame and path in them for futures."""
    return _unquoted(function)(_unquoted(item))


def _unquoted(value: quote[R] | R) -> R:
    return value.unquote() if isinstance(value, quote) else value


class _LoggedProgress(Progress):
    """Passes progress on, and writes what is said to the flow run's log as well."""

    def __init__(self, shown: Progress) -> None:
        self.begin, self.advance = shown.begin, shown.advance  # type: ignore[method-assign]
        self._shown = shown

    def say(self, message: str) -> None:
        get_run_logger().warning(message)
        self._shown.say(message)


class PrefectEngine(Engine):
    def __init__(self, progress: Progress, dask_scheduler: str | None = None) -> None:
        super().__init__(_LoggedProgress(progress))
        self._dask_scheduler = dask_scheduler

    def flow(self, name: str, function: Callable[..., R], *arguments: Any, **named: Any) -> R:
        @prefect.flow(name=f"windledger-{name}", flow_run_name=name, persist_result=False)
        def subflow() -> R:
            return function(*arguments, **named)

        return subflow()

    def task(self, name: str, function: Callable[..., R], *arguments: Any, **named: Any) -> R:
        @prefect.task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
        def step() -> R:
            return function(*arguments, **named)

        return step()

    def map(self, fan: Fan[Item, R], items: Sequence[Item]) -> Iterator[R]:
        """Fanned-out tasks change no shared state, so they alone are safe to retry."""
        with self._runner(fan) as runner:
            futures: deque[PrefectFuture[Any]] = deque()
            for item in items:
                # Prefect fills in braces in a run's name, and file names may have some.
                label = fan.label(item).replace("{", "{{").replace("}", "}}")
                one = prefect.task(
                    name=fan.name,
                    task_run_name=f"{fan.name} {label}",
                    cache_policy=NO_CACHE,
                    persist_result=False,
                    retries=len(RETRY_DELAYS_S),
                    retry_delay_seconds=RETRY_DELAYS_S,
                    retry_condition_fn=_worth_retrying,
                )(_call)
                futures.append(
                    runner.submit(one, {"function": quote(fan.function), "item": quote(item)})
                )
            while futures:
                yield futures.popleft().result()

    @contextmanager
    def _runner(self, fan: Fan[Any, Any]) -> Iterator[TaskRunner[Any]]:
        runner: TaskRunner[Any] = ThreadPoolTaskRunner(max_workers=WORKERS)
        if fan.portable and self._dask_scheduler:
            runner = _dask_runner(self._dask_scheduler)
        with runner:
            yield runner


def _dask_runner(scheduler: str) -> TaskRunner[Any]:
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise ServerError(
            "windledger.toml: dask.scheduler is set, but the extra `dask` is not installed. "
            "Install Windledger with it, or remove the setting."
        ) from None
    try:
        # Without a worker, tasks would wait for ever.
        with Client(scheduler, timeout=10, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise ServerError(
            f"windledger.toml: dask.scheduler: {error}. Start the scheduler and a worker, or "
            "remove the setting."
        ) from None
    return DaskTaskRunner(address=scheduler)


def _markdown(summary: Summary) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>#|!&~])", r"\\\1", " ".join(text.split()))

    sections = {
        "Problems": summary.problems,
        "Findings": summary.findings,
        "Missing or doubtful": summary.notices,
    }
    parts = [plain(summary.account)]
    for title, lines in sections.items():
        if lines:
            parts += [f"## {title}", "\n".join(f"- {plain(line)}" for line in lines)]
    return "\n\n".join(parts)


def recalculate_in_flow(run: Run, progress: Progress) -> tuple[Summary, State[Any]]:
    """The body of the top flow. A run with a refused file or a failed study ends as failed."""
    with using(PrefectEngine(progress, run.settings.dask.scheduler)):
        summary = recalculate(run)
    logger = get_run_logger()
    logger.info(summary.account)
    for problem in summary.problems:
        logger.error(problem)
    create_markdown_artifact(_markdown(summary), key="windledger-summary")
    if summary.problems:
        return summary, Failed(message=f"The rest was published. {summary.problems[0]}")
    return summary, Completed(message=summary.account)


def run_on_server(run: Run, progress: Progress, api_url: str) -> Summary:
    summaries: list[Summary] = []

    @prefect.flow(name="windledger-recalculate", persist_result=False)
    def recalculation(project: str) -> State[Any]:
        summary, state = recalculate_in_flow(run, progress)
        summaries.append(summary)
        return state

    with temporary_settings({PREFECT_API_URL: api_url}):
        try:
            state = recalculation(str(run.paths.root), return_state=True)
            if not summaries:
                state.result()  # Raises what stopped the run.
            return summaries[0]
        finally:
            # Logs and task states are sent in the background, and the server may be about to stop.
            with suppress(Exception):
                APILogHandler.flush()
                EventsWorker.drain_all(timeout=10)
