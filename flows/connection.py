"""Knowing, through Prefect's own client and settings, whether its server is there."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.context import SyncClientContext
from prefect.events.worker import EventsWorker
from prefect.settings import temporary_settings

_ASK_EVERY_SECONDS = 2
_ANSWER_SECONDS = 15
# Prefect's own retries bridge a shorter silence.
_LOST_AFTER_SECONDS = 4


@contextmanager
def _impatient_client() -> Iterator[SyncPrefectClient]:
    with (
        temporary_settings({"client.max_retries": 0}),
        get_client({"timeout": _ANSWER_SECONDS}, sync_client=True) as client,
    ):
        yield client


def silence() -> Exception | None:
    """Why the server does not answer at the first attempt, if it does not."""
    try:
        with _impatient_client() as client:
            return client.api_healthcheck()
    except (OSError, httpx.InvalidURL) as error:  # Such as a certificate file that is not there.
        return error


def refusal() -> Exception | None:
    """Why it is of no use. Its health says nothing of credentials, or of a missing `/api`."""
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except (httpx.HTTPError, ValueError) as error:
        return error
    return None


def server_fault(error: BaseException | None) -> BaseException | None:
    """The failed request that led to an error, if one did."""
    while error and not isinstance(error, httpx.HTTPError):
        error = error.__cause__
    return error


@contextmanager
def watched_server(*, lasting: bool = False) -> Iterator[threading.Event]:
    """An event that is set while the server is lost. Requests then fail at once.

    Prefect would retry each for a minute. With `lasting`, the client stays so after the block.
    """
    lost, ended = threading.Event(), threading.Event()

    def refuse(request: httpx.Request) -> None:
        if lost.is_set():
            raise httpx.TransportError("The Prefect server does not answer.", request=request)

    with SyncClientContext.get_or_create() as context:
        hooks = context.client._client.event_hooks["request"]
        hooks.append(refuse)
        threading.Thread(target=copy_context().run, args=(_watch, lost, ended), daemon=True).start()
        try:
            yield lost
        finally:
            ended.set()
            if not lasting:
                hooks.remove(refuse)
            if lost.is_set():
                _drop_backlog()


def _watch(lost: threading.Event, ended: threading.Event) -> None:
    heard = time.monotonic()
    with _impatient_client() as client:
        while not ended.wait(_ASK_EVERY_SECONDS):
            if client.api_healthcheck() is None:
                heard = time.monotonic()
                lost.clear()
            elif time.monotonic() - heard > _LOST_AFTER_SECONDS:
                lost.set()


def _drop_backlog() -> None:
    """Prefect holds up the exit for seconds for each unsent event, and has no way to drop them."""
    with suppress(AttributeError):
        for worker in list(EventsWorker._instances.values()):  # type: ignore[misc]
            if worker._loop and worker._task:
                worker._loop.call_soon_threadsafe(worker._task.cancel)
