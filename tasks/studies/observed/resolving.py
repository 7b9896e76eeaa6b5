"""Reading an observed input from its data, or else from its fallback."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from windledger.schemas.errors import SettingsError, StudyError
from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.estimate import Estimate
from windledger.tasks.studies.observed.fallbacks import UnfitFallbackError
from windledger.tasks.studies.observed.observations import (
    Observations,
    TooThinError,
    UnknownNameError,
)

T = TypeVar("T")


class UnanswerableError(StudyError):
    """The data is too thin, and the study file names no fallback."""


@dataclass(frozen=True)
class Used:
    """An observed input as it was resolved. `fell_back` says why its fallback was taken.

    `source` is the data that gave it, and None for an assumed `fallback`.
    """

    estimate: Estimate[Any]
    origin: str
    fell_back: str | None = None
    source: Observed | None = None
    fallback: object = None


def resolved(
    data: Observations,
    key: str,
    source: Observed,
    read: Callable[[Observations, Observed], Estimate[T]],
    from_fallback: Callable[[object], Estimate[T]],
) -> Used:
    try:
        estimate = read(data, source)
    except UnknownNameError as error:
        raise StudyError(f"{key}: {error}") from None
    except TooThinError as error:
        why = str(error)
    else:
        origin = "benchmark" if source.scope == "benchmark" else "observed"
        return Used(estimate, estimate.origin or origin, source=source)
    if source.fallback is None:
        raise UnanswerableError(f"{key}: {why}. Add data, give a number, or name a fallback.")
    if isinstance(source.fallback, Observed):
        used = resolved(data, f"{key}.fallback", source.fallback, read, from_fallback)
        return replace(used, fell_back=why)
    try:
        return Used(from_fallback(source.fallback), "assumed", why, fallback=source.fallback)
    except UnfitFallbackError as error:
        raise SettingsError(f"{key}.fallback: {why}, so the fallback must give {error}.") from None
