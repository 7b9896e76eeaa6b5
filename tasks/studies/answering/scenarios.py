"""Answering a study again under each of its named overrides."""

from collections.abc import Sequence

from windledger.schemas.errors import SettingsError, StudyError
from windledger.schemas.studies.base import FOR_EACH_KEYS
from windledger.tasks.studies.answering.case import Case
from windledger.tasks.studies.answering.kind import Decision
from windledger.tasks.studies.answering.overrides import NoSuchEntryError, overridden
from windledger.tasks.studies.answering.ranges import at_values, ranges_of

_BASE = "base"


def scenario_rows(case: Case, base: Sequence[Decision]) -> list[dict[str, object]]:
    if not case.settings.scenarios:
        return []
    outcomes = {_BASE: base}
    for name, change in case.settings.scenarios.items():
        place = f"scenarios.{name}"
        if name == _BASE:
            raise SettingsError(f"{place}: this name is taken by the file itself. Choose another.")
        if barred := change.keys() & {"kind", "scenarios", "sensitivity", "draws", *FOR_EACH_KEYS}:
            raise SettingsError(f"{place}: a scenario cannot set '{min(barred)}'. Remove it.")
        try:
            shown_as = f"{case.file}: {place}"
            written = overridden(case.written, change)
            outcomes[name] = case.decide(None, keys=at_values(written, shown_as), shown_as=shown_as)
            ranges_of(case.kind, written, shown_as, unless=case.all_ranges)
        except NoSuchEntryError as error:
            raise SettingsError(f"{place}: {error}") from None
        except StudyError as error:
            raise type(error)(f"{place}: {error}") from None
    return [
        {
            "scenario": name,
            "subject": decision.subject,
            "recommendation": decision.choice,
            "measure": measure,
            "value": value,
        }
        for name, decisions in outcomes.items()
        for decision in decisions
        for measure, value in decision.measures.items()
    ]
