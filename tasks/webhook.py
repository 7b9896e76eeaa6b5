"""Telling the user's own webhook about failed runs, stale sources and flipped recommendations."""

import time
from collections.abc import Callable

from windledger.schemas.settings.project import ProjectSettings

_MOST_LINES = 20
RETRY_DELAYS_S = (1.0, 4.0)


def post_failure(settings: ProjectSettings, message: str, say: Callable[[str], None]) -> None:
    post_alerts(settings, [{"event": "run_failed", "message": message}], say)


def post_alerts(
    settings: ProjectSettings, alerts: list[dict[str, str]], say: Callable[[str], None]
) -> None:
    """Post one message, if a webhook is set and there is news. A fault is said, never raised.

    The address is often a secret, so it appears in no message.
    """
    if not ((url := settings.serve.webhook_url) and alerts):
        return
    project = settings.name or "Windledger"
    lines = [alert["message"] for alert in alerts[:_MOST_LINES]]
    if len(alerts) > _MOST_LINES:
        lines.append(f"And {len(alerts) - _MOST_LINES} more.")
    body = {"project": project, "text": "\n".join([f"{project}:", *lines]), "alerts": alerts}
    fault, passing = _post(url, body)
    for delay in RETRY_DELAYS_S:
        if passing:
            time.sleep(delay)
            fault, passing = _post(url, body)
    if fault:
        say(f"The webhook {fault}. Check serve.webhook_url in windledger.toml.")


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
