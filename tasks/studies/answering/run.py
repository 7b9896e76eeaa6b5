"""Answering one study file: its result, inputs, scenarios, sensitivity and uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from windledger.schemas.contracts import checked
from windledger.schemas.errors import SettingsError, StudyError
from windledger.schemas.names import suggestion
from windledger.schemas.settings.base import validated
from windledger.schemas.studies import STUDY_KINDS
from windledger.schemas.studies.base import Observed
from windledger.schemas.table import Table
from windledger.schemas.tables import studies as shared
from windledger.tasks.project.toml import read_toml
from windledger.tasks.studies import package_of
from windledger.tasks.studies.answering.case import Case
from windledger.tasks.studies.answering.doubted import doubted_inputs
from windledger.tasks.studies.answering.drawing import drawing
from windledger.tasks.studies.answering.inputs import input_rows, provenance
from windledger.tasks.studies.answering.kind import Drawn, StudyKind
from windledger.tasks.studies.answering.ranges import at_values, ranges_of
from windledger.tasks.studies.answering.scenarios import scenario_rows
from windledger.tasks.studies.answering.sensitivity import sensitivity_rows
from windledger.tasks.studies.answering.uncertainty import (
    decision_rows,
    dissent,
    hedged,
    spreads,
    uncertainty_rows,
)
from windledger.tasks.studies.answering.unknowns import traced
from windledger.tasks.studies.observed.evidence import Evidence, UnanswerableError
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.wording.doubts import IN_DOUBT
from windledger.warehouse.snapshot import Snapshot

Rows = pl.DataFrame | Sequence[Mapping[str, object]]


@dataclass(frozen=True)
class StudyOutcome:
    """With an `error` there is only the row in `studies`. `wrong_file` blames the file for it.

    `drawn` holds the draws of each study whose kind answers them all at once.
    """

    tables: dict[str, pl.DataFrame]
    error: str | None = None
    wrong_file: bool = False
    drawn: Mapping[str, Sequence[Drawn]] = field(default_factory=dict)


def run_study(path: Path, snapshot: Snapshot | None, today: date, currency: str) -> StudyOutcome:
    """Never raises: one study's trouble must not stop the others."""
    file = f"studies/{path.name}" if path.parent.name == "studies" else str(path)
    try:
        keys = read_toml(path, file)
    except Exception as error:
        return failure(path.stem, {}, file, error)
    return answer_keys(path.stem, keys, file, Observations(snapshot), today, currency)


def answer_keys(
    name: str,
    written: Mapping[str, Any],
    label: str,
    data: Observations,
    today: date,
    currency: str,
    subject: Observed | None = None,
) -> StudyOutcome:
    """One study from its keys. Messages begin with `label`, which says where they are written."""
    try:
        kind: StudyKind[Any] = import_module(f"{package_of(kind_of(written, label))}.study").STUDY
        keys = at_values(written, label)
        settings = validated(kind.settings, keys, label)
        ranges = ranges_of(kind, written, label)
        evidence = Evidence(
            data, today, currency, settings.seed, has_ranges=bool(ranges), subject=subject
        )
        tables, drawn = _answered(Case(label, kind, written, keys, ranges, settings, evidence))
        return StudyOutcome(_named(name, tables), drawn={name: drawn} if kind.decide_all else {})
    except (Exception, pl.exceptions.PanicException) as error:
        return failure(name, written, label, error)


def failure(name: str, keys: Mapping[str, Any], label: str, error: BaseException) -> StudyOutcome:
    if isinstance(error, SettingsError | StudyError):
        message = str(error) if str(error).startswith(label) else f"{label}: {error}"
    else:
        message = f"{label}: it hit a fault in Windledger ({error!r}). Please report it."
    row = {
        "kind": kind if (kind := str(keys.get("kind"))) in STUDY_KINDS else None,
        "status": "unanswerable" if isinstance(error, UnanswerableError) else "failed",
        "message": message,
    }
    tables = _named(name, {shared.STUDIES: [row]})
    return StudyOutcome(tables, message, isinstance(error, SettingsError))


def kind_of(keys: Mapping[str, Any], file: str) -> str:
    kind, known = keys.get("kind"), sorted(STUDY_KINDS)
    if kind is None:
        raise SettingsError(f"{file}: kind: this key is required. Add one of {', '.join(known)}.")
    if str(kind) not in known:
        raise SettingsError(f"{file}: kind: '{kind}' is unknown. {suggestion(str(kind), known)}")
    return str(kind)


def _answered(case: Case) -> tuple[dict[Table, Rows], Sequence[Drawn]]:
    answer = case.kind.answer(case.settings, case.evidence)
    main = answer.decisions[0]
    scenarios = scenario_rows(case, answer.decisions)
    sensitivity, left_out = sensitivity_rows(case, main)
    draws = drawing(case, answer.decisions)
    found = spreads(answer.decisions, draws.decisions)
    if case.kind.with_spreads:
        answer = case.kind.with_spreads(answer, found)
    of_main = next((one for one in draws.decisions if one.subject == main.subject), None)
    trace = of_main and traced(main, of_main, draws.unknowns, case.evidence.currency)
    drawn = [case.kind.confidence(found, case.evidence), *dissent(found)] if found else []
    confidence = " ".join(filter(None, (*drawn, trace and trace.sentence, provenance(case))))
    remarks = dict.fromkeys(filter(None, (u.estimate.remark for u in case.evidence.used.values())))
    fallbacks = dict.fromkeys(
        f"{name.partition(': ')[0]} uses its fallback: {used.fell_back}."
        for name, used in case.evidence.used.items()
        if used.fell_back
    )
    doubted = doubted_inputs(case.evidence)
    warning = f"{IN_DOUBT}, since {doubted} (see the table doubts): " if doubted else ""
    notes = (*fallbacks, *answer.remarks, *remarks, *left_out, *draws.remarks)
    row = {
        "kind": case.settings.kind,
        "title": case.settings.title,
        "status": answer.status,
        "recommendation": main.choice,
        "probability_best": found[0].probability_best if found else None,
        "finding": f"{warning}{hedged(answer.finding, found)} {confidence}".strip(),
        "confidence": confidence or None,
        "message": " ".join(notes) or None,
    }
    tables: dict[Table, Rows] = {
        **answer.tables,
        shared.STUDIES: [row],
        shared.STUDY_DECISIONS: decision_rows(answer.decisions, found),
        shared.STUDY_UNCERTAINTY: uncertainty_rows(found),
        shared.STUDY_SCENARIOS: scenarios,
        shared.STUDY_SENSITIVITY: sensitivity,
        shared.STUDY_INPUTS: input_rows(case, is_drawn=bool(found)),
    }
    if trace:
        tables |= {shared.STUDY_SPREAD: trace.origins, shared.STUDY_UNKNOWNS: trace.unknowns}
    return tables, draws.decisions


def _named(study: str, tables: Mapping[Table, Rows]) -> dict[str, pl.DataFrame]:
    frames = {}
    for table, rows in tables.items():
        frame = rows if isinstance(rows, pl.DataFrame) else table.frame(map(dict, rows))
        frames[table.name] = checked(table, frame.with_columns(study=pl.lit(study)))
    return frames
