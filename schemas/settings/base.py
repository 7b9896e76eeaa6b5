"""The base of every settings class, and errors that name the key."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from windledger.schemas.errors import SettingsError
from windledger.schemas.names import suggestion


class Settings(BaseModel):
    """Frozen settings that refuse unknown keys, NaN, infinity and `true` for a number."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            fields = {field.alias or name: field for name, field in cls.model_fields.items()}
            for key, value in given.items():
                if key not in fields:
                    raise ValueError(f"unknown key '{key}'. {suggestion(str(key), fields, 40)}")
                if isinstance(value, bool) and "bool" not in str(fields[key].annotation):
                    raise ValueError(f"'{key}' cannot be {str(value).lower()}. Give it a value.")
        return given


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, available_timezones(), 0)
        hint = hint if hint.startswith("Did") else "Use a name such as 'Europe/Berlin' or 'UTC'."
        raise ValueError(f"'{name}' is not a time zone. {hint}") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]

S = TypeVar("S", bound=BaseModel)


def _key_path(problem: ErrorDetails, given: object) -> str:
    """The place as the user wrote it: Pydantic's labels of union members are left out."""
    path = ""
    for position, part in enumerate(problem["loc"], start=1):
        if isinstance(given, list) and isinstance(part, int) and part < len(given):
            path, given = f"{path}[{part + 1}]", given[part]
        elif isinstance(given, Mapping) and part in given:
            path, given = f"{path}.{part}", given[part]
        elif problem["type"] == "missing" and position == len(problem["loc"]):
            path = f"{path}.{part}"
    return path.lstrip(".")


def _remedy(problem: ErrorDetails) -> str:
    if problem["type"] == "missing":
        return "this key is required. Add it."
    if problem["type"] == "value_error":
        return problem["msg"].removeprefix("Value error, ")
    wanted = problem["msg"].replace("Input should be", "must be", 1)
    if problem["type"] in ("model_type", "dict_type"):
        wanted = "must be a table of keys"
    elif problem["type"] in ("tuple_type", "list_type"):
        wanted = "must be a list in square brackets"
    found = problem["input"]
    return wanted if isinstance(found, Mapping | list) else f"{wanted}, not {found!r}"


def validated(model: type[S], given: Mapping[str, Any], file: str) -> S:
    """`given` as settings, or a `SettingsError` with one line for each wrong key.

    Entries of a list are counted from 1, as in `sources[2].timezone`.
    """
    try:
        return model.model_validate(given)
    except ValidationError as error:
        found = [(_key_path(p, given), _remedy(p), p["type"]) for p in error.errors()]
    # A union reports the wrong shape once for each member; the member that fits says more.
    shapes = [item for item in found if item[2].endswith("_type")]
    telling = [item for item in found if item not in shapes]
    telling += [s for s in shapes if not any(path.startswith(s[0]) for path, _, _ in telling)]
    lines = dict.fromkeys(f"{file}: {f'{path}: ' if path else ''}{why}" for path, why, _ in telling)
    raise SettingsError("\n".join(lines))
