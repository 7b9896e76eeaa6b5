"""What a study's answer rests on: the rows of `study_inputs`, and the sentences about them."""

import json

from windledger.tasks.studies.answering.case import Case
from windledger.tasks.studies.observed.estimate import Listed
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.wording.phrases import input_words, listed


def provenance(case: Case) -> str:
    """What a reader of the finding alone must not miss about its inputs."""
    used = case.evidence.used
    sentences = []
    if thin := sorted({input_words(name) for name, u in used.items() if u.fell_back}):
        sentences.append(f"The data is too thin for {listed(thin, 3)}, so the fallback was used.")
    origins = {u.origin for u in used.values()} | {one.range.origin for one in case.ranges}
    if origins <= {"assumed"}:
        sentences.append("All inputs are assumed.")
    if priors := [u.estimate.prior_share for u in used.values() if u.estimate.prior_share]:
        sentences.append(f"Up to {max(priors):.0%} of a rate comes from the benchmark as prior.")
    sentences += dict.fromkeys(filter(None, (u.estimate.caveat for u in used.values())))
    if any("less than a full year" in u.estimate.detail for u in used.values()):
        sentences.append("Its wind or power was measured for less than a full year.")
    return " ".join(sentences)


def input_rows(case: Case, *, is_drawn: bool) -> list[dict[str, object]]:
    given: dict[str, dict[str, object]] = {}
    for _, name, value in case.given:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        shown = {"value": value} if type(value) in (int, float) else {"value_text": text}
        given[name] = {"origin": "assumed", **shown}
    for one in case.ranges:
        given[one.name] = one.range.model_dump(exclude={"source"}) | {"detail": one.range.source}
    rows = [{"input": name, **row} for name, row in given.items()]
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
