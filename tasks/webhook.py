"""Telling the user's own webhook about failed runs, stale sources and flipped recommendations."""

from windledger.schemas.settings.project import ProjectSettings

_MOST_LINES = 20


def post_alerts(settings: ProjectSettings, alerts: list[dict[str, str]]) -> str | None:
    """Post one message, if a webhook is set and there is news. Returns what went wrong, if anything.

    The address is often a secret, so it appears in no message.
    """
    if not (settings.serve.webhook_url and alerts):
        return None
    import httpx

    project = settings.name or "Windledger"
    lines = [alert["message"] for alert in alerts[:_MOST_LINES]]
    if len(alerts) > _MOST_LINES:
        lines.append(f"And {len(alerts) - _MOST_LINES} more.")
    body = {"project": project, "text": "\n".join([f"{project}:", *lines]), "alerts": alerts}
    try:
        response = httpx.post(settings.serve.webhook_url, json=body, timeout=10)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        fault = f"could not be reached ({type(error).__name__})"
    else:
        if response.is_success:
            return None
        fault = f"answered {response.status_code}"
    return f"The webhook {fault}. Check serve.webhook_url in windledger.toml."
