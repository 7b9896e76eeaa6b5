"""Answering one study file: its result, inputs, scenarios, sensitivity and uncertainty."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
from windledger.schemas.table import Table
from windledger.schemas.tables import studies as shared
from windledger.tasks.project.toml import read_toml
from windledger.tasks.studies import package_of
from windledger.tasks.studies.answering.case import Case
from windledger.tasks.studies.answering.doubted import doubted_inputs
from windledger.tasks.studies.answering.kind import StudyKind
from windledger.tasks.studies.answering.scenarios import scenario_rows
from windledger.tasks.studies.answering.sensitivity import sensitivity_rows
from windledger.tasks.studies.answering.uncertainty import (
    decision_rows,
    dissent,
    hedged,
    spreads,
    uncertainty_rows,
)
from windledger.tasks.studies.observed.estimate import Listed
from windledger.tasks.studies.observed.evidence import Evidence, UnanswerableError
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.wording.doubts import IN_DOUBT
from windledger.tasks.wording.phrases import input_words, listed
from windledger.warehouse.snapshot import Snapshot

Rows = pl.DataFrame | Sequence[Mapping[str, object]]


@dataclass(frozen=True)
class StudyOutcome:
    """With an `error` there is only the row in `studies`. `wrong_file` blames the file for it."""

    tables: dict[str, pl.DataFrame]
    error: str | None = None
    wrong_file: bool = False


def run_study(path: Path, snapshot: Snapshot | None, today: date, currency: str) -> StudyOutcome:
    """Never raises: one study's trouble must not stop the others."""
    file = f"studies/{path.name}" if path.parent.name == "studies" else str(path)
    kind = None
    try:
        keys = read_toml(path, file)
        kind = _kind_of(keys, file)
        study: StudyKind[Any] = import_module(f"{package_of(kind)}.study").STUDY
        settings = validated(study.settings, keys, file)
        evidence = Evidence(Observations(snapshot), today, currency, settings.seed)
        return StudyOutcome(
            _named(path.stem, _answered(Case(file, study, keys, settings, evidence)))
        )
    except (SettingsError, StudyError) as error:
        message = str(error) if str(error).startswith(file) else f"{file}: {error}"
        status = "unanswerable" if isinstance(error, UnanswerableError) else "failed"
        wrong_file = isinstance(error, SettingsError)
    except (Exception, pl.exceptions.PanicException) as error:
        message = f"{file}: it hit a fault in Windledger ({error!r}). Please report it."
        status, wrong_file = "failed", False
    row = {"kind": kind, "status": status, "message": message}
    return StudyOutcome(_named(path.stem, {shared.STUDIES: [row]}), message, wrong_file)


def _kind_of(keys: Mapping[str, Any], file: str) -> str:
    kind, known = keys.get("kind"), sorted(STUDY_KINDS)
    if kind is None:
        raise SettingsError(f"{file}: kind: this key is required. Add one of {', '.join(known)}.")
    if str(kind) not in known:
        raise SettingsError(f"{file}: kind: '{kind}' is unknown. {suggestion(str(kind), known)}")
    return str(kind)


def _answered(case: Case) -> dict[Table, Rows]:
    answer = case.kind.answer(case.settings, case.evidence)
    main = answer.decisions[0]
    scenarios = scenario_rows(case, answer.decisions)
    sensitivity, left_out = sensitivity_rows(case, main)
    found = spreads(case, answer.decisions)
    drawn = [case.kind.confidence(found, case.evidence), *dissent(found)] if found else []
    confidence = " ".join(filter(None, (*drawn, _provenance(case.evidence))))
    remarks = dict.fromkeys(filter(None, (u.estimate.remark for u in case.evidence.used.values())))
    fallbacks = dict.fromkeys(
        f"{name.partition(': ')[0]} uses its fallback: {used.fell_back}."
        for name, used in case.evidence.used.items()
        if used.fell_back
    )
    doubted = doubted_inputs(case.evidence)
    warning = f"{IN_DOUBT}, since {doubted} (see the table doubts): " if doubted else ""
    row = {
        "kind": case.settings.kind,
        "title": case.settings.title,
        "status": answer.status,
        "recommendation": main.choice,
        "probability_best": found[0].probability_best if found else None,
        "finding": f"{warning}{hedged(answer.finding, found)} {confidence}".strip(),
        "confidence": confidence or None,
        "message": " ".join((*fallbacks, *answer.remarks, *remarks, *left_out)) or None,
    }
    return {
        **answer.tables,
        shared.STUDIES: [row],
        shared.STUDY_DECISIONS: decision_rows(answer.decisions, found),
        shared.STUDY_UNCERTAINTY: uncertainty_rows(found),
        shared.STUDY_SCENARIOS: scenarios,
        shared.STUDY_SENSITIVITY: sensitivity,
        shared.STUDY_INPUTS: _input_rows(case, is_drawn=bool(found)),
    }


def _provenance(evidence: Evidence) -> str:
    """What a reader of the finding alone must not miss about its inputs."""
    used = evidence.used
    sentences = []
    if thin := sorted({input_words(name) for name, u in used.items() if u.fell_back}):
        sentences.append(f"The data is too thin for {listed(thin, 3)}, so the fallback was used.")
    if all(u.origin == "assumed" for u in used.values()):
        sentences.append("All inputs are assumed.")
    if priors := [u.estimate.prior_share for u in used.values() if u.estimate.prior_share]:
        sentences.append(f"Up to {max(priors):.0%} of a rate comes from the benchmark as prior.")
    sentences += dict.fromkeys(filter(None, (u.estimate.caveat for u in used.values())))
    if any("less than a full year" in u.estimate.detail for u in used.values()):
        sentences.append("Its wind or power was measured for less than a full year.")
    return " ".join(sentences)


def _input_rows(case: Case, *, is_drawn: bool) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for _, name, value in case.given:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        shown = {"value": value} if type(value) in (int, float) else {"value_text": text}
        rows.append({"input": name, "origin": "assumed", **shown})
    for name, used in case.evidence.used.items():
        why = used.fell_back and f"fallback, since {used.fell_back}"
        rows.append(
            {
                "input": name,
                "value": used.estimate.summary,
                "origin": used.origin,
                "detail": "; ".join(filter(None, (used.estimate.detail, why))) or None,
                "prior_share": used.estimate.prior_share,
            }
        )
    return rows + _further_rows(case.evidence, is_drawn=is_drawn)


def _further_rows(evidence: Evidence, *, is_drawn: bool) -> list[dict[str, object]]:
    """The parts of the inputs, and once each what the draws were lent."""
    further: dict[str, Listed] = {}
    for name, used in evidence.used.items():
        key = name.rpartition(": ")[0]
        further |= {f"{key}: {part.name}": part for part in used.estimate.parts}
        further |= {lent.name: lent for lent in used.estimate.lent if is_drawn}
    return [
        {"input": name, "value": row.value, "origin": row.origin, "detail": row.detail}
        for name, row in further.items()
    ]


def _named(study: str, tables: Mapping[Table, Rows]) -> dict[str, pl.DataFrame]:
    frames = {}
    for table, rows in tables.items():
        frame = rows if isinstance(rows, pl.DataFrame) else table.frame(map(dict, rows))
        frames[table.name] = checked(table, frame.with_columns(study=pl.lit(study)))
    return frames
