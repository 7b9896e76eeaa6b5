"""Advice on a log whose states are unclear: rules to write, and what they would make of it."""

import glob
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import replace

from windledger.schemas.errors import FileRefusedError
from windledger.schemas.settings.sources import Source, source_for
from windledger.schemas.tables.inputs import EVENT_KINDS
from windledger.tasks.ingest.checking.log_outcome import LogOutcome
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.parsing.vocabulary import class_in
from windledger.tasks.ingest.refusal import Refusal, listed, quoted

_RUNNING = "<the states in which it runs>"
_STOPPING = "<the states that are stops>"
_REST_ARE_STOPS = '  { kind = "stop" },'
_REST_ARE_NOT = '  { kind = "information" },'
_MOST_VALUES, _FEW_STATES = 24, 8
# A fault in passing on a setpoint leaves the turbine running.
_SETPOINT = re.compile(r"(?i)set.?point|sollwert|consign[ea]")
_COLUMN = re.compile(r'column = "(?:[^"\\]|\\.)*"')


class StatesUnclear(Refusal):
    """A refusal that offers state rules for a column with these values."""

    def __init__(self, cause: str, name: str, values: Iterable[str], running: Container[str] = ()):
        super().__init__(cause, *rules_to_write(name, values, running))


def _pattern(value: str) -> str:
    """The states "Grid fault : L1" and "Grid fault : L2" need one rule."""
    head, colon, _ = value.partition(":")
    if colon and class_in(head) == class_in(value) is not None:
        return f"{glob.escape(head)}:*"
    return glob.escape(value)


def rules_to_write(
    name: str, values: Iterable[str], running: Container[str] = ()
) -> tuple[str, ...]:
    """An outline of state rules, commonest values first. `running` are known to be no stops."""
    meanings: dict[str, dict[str, None]] = {}
    unknown = []
    for value, _ in Counter(values).most_common():
        named = None if _SETPOINT.search(value) else class_in(value)
        if meaning := "information" if value in running else named:
            key = "kind" if meaning in EVENT_KINDS else "category"
            if meaning.endswith("_performance"):
                key = 'kind = "information", category'
            meanings.setdefault(f'{key} = "{meaning}"', {})[_pattern(value)] = None
        else:
            unknown.append(value)
    rest = _REST_ARE_STOPS
    if not any(re.search("information|warning", meaning) for meaning in meanings):
        if len(unknown) > _FEW_STATES:
            # Whoever names only the plainest of so many states would make stops of all the others.
            meanings['kind = "stop"'] = {_STOPPING: None} | meanings.get('kind = "stop"', {})
            rest = _REST_ARE_NOT
        else:
            meanings['kind = "information"'] = {_RUNNING: None}
    rules = [
        f"  {{ column = {quoted(name)}, "
        f"values = [{', '.join(map(quoted, list(alike)[:_MOST_VALUES]))}], {meaning} }},"
        for meaning, alike in meanings.items()
    ]
    others = f"  # Check the rule for all others, such as {listed(unknown, 8)}".replace("\n", " ")
    return ("states = [", *rules, *[others] * bool(unknown), rest, "]")


def _outcome(
    job: ReadJob, settings: Iterable[str], read: Callable[[ReadJob], Iterable[Batch]]
) -> LogOutcome | None:
    """What the file would give with these lines in its entry; None if they would not be enough."""
    entry = tomllib.loads("\n".join(settings))
    if "turbine" in entry:
        entry["turbine"] = "the turbine"
    outcome = LogOutcome()
    try:
        source = source_for(
            (job.settings.model_copy(update={"path": "*"}), Source(path="*", **entry)), job.file
        )
        for batch in read(replace(job, source=source)):
            outcome.add(batch)
    except (ValueError, Refusal, FileRefusedError):
        return None
    return outcome


def with_preview(
    refusal: Refusal, job: ReadJob, read: Callable[[ReadJob], Iterable[Batch]]
) -> Refusal:
    """Try the rules that a refusal offers, and say what they give. Absurd ones are not offered."""
    settings = refusal.settings
    if "states = [" not in settings or not (outcome := _outcome(job, settings, read)):
        return refusal
    cause = f"{refusal.cause} The rules below give {outcome}."
    comments = [line for line in settings if line.lstrip().startswith("#")]
    if outcome.is_implausible and comments:
        cause = (
            f"{refusal.cause} Taking all states that are not known for stops would give {outcome}, "
            "which no working turbine has."
        )
        settings = tuple(_REST_ARE_NOT if line == _REST_ARE_STOPS else line for line in settings)
        cautious = _outcome(job, settings, read)
        if cautious and cautious.stops and not cautious.is_implausible:
            cause += f" The rules below count only those that name a stop, and give {cautious}."
        else:
            column = next((found[0] for line in settings if (found := _COLUMN.search(line))), "")
            stops = f'  {{ {column}, values = ["{_STOPPING}"] }},'
            before = settings[: settings.index("states = [") + 1]
            settings = (*before, stops, *comments, _REST_ARE_NOT, "]")
    return Refusal(cause, *settings, line=refusal.line)
