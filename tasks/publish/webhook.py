"""Telling the user's own webhook about failed runs, stale sources and flipped recommendations."""

import time
from collections.abc import Callable

from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.publish.outbox import RAISED_AT, Alert, opened
from windledger.warehouse.paths import ProjectPaths

Say = Callable[[str], None]

_MOST_LINES = 20
RETRY_DELAYS_S = (1.0, 4.0)


def post_failure(
    settings: ProjectSettings, message: str, say: Say, paths: ProjectPaths | None = None
) -> None:
    post_alerts(settings, [{"event": "run_failed", "message": message}], say, paths)


def post_alerts(
    settings: ProjectSettings, alerts: list[Alert], say: Say, paths: ProjectPaths | None = None
) -> None:
    """Post one message, if a webhook is set and there is news. A fault is said, never raised.

    What cannot be posted waits in the store of `paths`, and goes first in the next message.
    The address is often a secret, so it appears in no message.
    """
    if not (url := settings.serve.webhook_url):
        return
    with opened(paths) as outbox:
        # Written down first, so that a kill during the retries loses nothing.
        due = outbox.add(alerts)
        fault = _post_with_retries(url, _body(settings, due)) if due else None
        if not fault:
            outbox.clear()
            return
    later = " Its alerts are kept, and the next run sends them." * outbox.is_saved
    say(f"The webhook {fault}. Check serve.webhook_url in windledger.toml.{later}")


def _body(settings: ProjectSettings, alerts: list[Alert]) -> dict[str, object]:
    """The text is short, so it leaves out late alerts before it leaves out new ones."""
    project = settings.name or "Windledger"
    late = [f"{a['message']} (as of {a[RAISED_AT]})" for a in alerts if RAISED_AT in a]
    new = [alert["message"] for alert in alerts if RAISED_AT not in alert][:_MOST_LINES]
    lines = late[: _MOST_LINES - len(new)] + new
    if len(alerts) > len(lines):
        lines.append(f"And {len(alerts) - len(lines)} more.")
    return {"project": project, "text": "\n".join([f"{project}:", *lines]), "alerts": alerts}


def _post_with_retries(url: str, body: object) -> str | None:
    fault, passing = _post(url, body)
    for delay in RETRY_DELAYS_S:
        if passing:
            time.sleep(delay)
            fault, passing = _post(url, body)
    return fault


def _post(url: str, body: object) -> tuple[str | None, bool]:
    """What went wrong, if anything, and whether it may pass."""
    import httpx

    try:
        response = httpx.post(url, json=body, timeout=10)
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        passing = isinstance(error, httpx.TransportError)
        return f"could not be reached ({type(error).__name__})", passing
    if response.is_success:
        return None, False
    passing = response.is_server_error or response.status_code == httpx.codes.TOO_MANY_REQUESTS
    return f"answered {response.status_code}", passing
