"""How sure a decision is: what the draws say of its choice and its results."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from windledger.tasks.studies.answering.kind import Decision, Drawn, Spread
from windledger.tasks.wording.phrases import listed, probability
from windledger.tasks.wording.subjects import NOT_CLEAR


def spreads(base: Sequence[Decision], drawn: Sequence[Drawn]) -> list[Spread]:
    """One for each decision; none without draws."""
    by_subject = {one.subject: one for one in drawn}
    return [_spread(decision, by_subject[decision.subject]) for decision in base if drawn]


def _spread(base: Decision, drawn: Drawn) -> Spread:
    choices = Counter(choice for choice in drawn.choices if choice is not None)
    values: dict[str, list[float]] = {name: [] for name in base.measures}
    deciles = {}
    for name, column in drawn.measures.items():
        if found := column[np.isfinite(column)].tolist():
            low, median, high = map(float, np.quantile(found, (0.1, 0.5, 0.9)))
            values[name], deciles[name] = found, (low, median, high)
    shares = {choice: n / len(drawn.choices) for choice, n in choices.most_common()}
    return Spread(base, shares, values, deciles)


def not_clear(finding: str) -> str:
    if finding.startswith(NOT_CLEAR):
        return finding
    return f"{NOT_CLEAR}; at the estimates, {finding[0].lower()}{finding[1:]}"


def hedged(finding: str, found: Sequence[Spread]) -> str:
    """The finding, opening with a warning if the draws do not bear its verdict out."""
    return not_clear(finding) if found and found[0].is_clear is False else finding


def dissent(found: Sequence[Spread]) -> Iterator[str]:
    """Where the draws favour another choice than the one recommended."""
    main, *others = found
    if rival := main.likelier:
        yield (
            f"The draws favour another choice: “{rival}” is best with probability "
            f"{probability(main.choices[rival])}."
        )
    differing = [
        f"“{spread.likelier}” for {spread.decision.subject}" for spread in others if spread.likelier
    ]
    if differing:
        yield f"Against the estimates, the draws favour {listed(differing, len(differing))}."


def uncertainty_rows(found: Sequence[Spread]) -> list[dict[str, object]]:
    return [
        {
            "subject": spread.decision.subject,
            "measure": name,
            "estimate": spread.decision.measures.get(name),
            "draws": len(values),
            **dict(zip(("p10", "p50", "p90"), spread.deciles.get(name, ()), strict=False)),
        }
        for spread in found
        for name, values in spread.values.items()
    ]


def decision_rows(base: Sequence[Decision], found: Sequence[Spread]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for position, decision in enumerate(base):
        shares: dict[str, float | None] = {}
        if decision.choice is not None:
            shares[decision.choice] = 0.0 if found else None
        if found:
            shares |= found[position].choices
        rows += [
            {
                "subject": decision.subject,
                "choice": choice,
                "recommended": choice == decision.choice,
                "probability_best": share,
            }
            for choice, share in shares.items()
        ]
    return rows
