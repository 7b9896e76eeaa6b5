"""Findings on what to do first."""

from collections.abc import Callable, Iterator

from windledger.tasks.report.findings.finding import Finding, Row, energy
from windledger.tasks.wording.phrases import money, number
from windledger.warehouse.snapshot import Snapshot

_MOST = 5
_IN_SUMMARY = 2


def top_actions(snapshot: Snapshot, currency: str) -> Iterator[Finding]:
    if not (snapshot.has("operating_actions") or snapshot.has("study_actions")):
        return
    with snapshot.session() as session:
        actions = session.query(f"FROM actions ORDER BY rank LIMIT {_MOST}")
    for row in actions.to_dicts():
        place = row["turbine_id"] or row["farm"] or "The fleet"
        yield Finding(
            "action",
            f"{place}: {row['action']}. That could win {_worth(row, currency)}.",
            row["evidence"],
            in_summary=row["rank"] <= _IN_SUMMARY,
            rests_on="energy" if row["kind"] == "curtailment" else "downtime",
        )


def _worth(row: Row, currency: str) -> str:
    def rounded(amount: float) -> float:
        return float(f"{amount:.2g}")

    units: dict[str, Callable[[float], str]] = {
        "value": lambda amount: money(amount, currency),
        "energy_mwh": lambda amount: energy(amount * 1000),
        "downtime_h": lambda amount: f"{number(amount)} h of running",
    }
    name = next(name for name in units if row[f"{name}_per_year"] is not None)
    mean, low, high = (row[f"{name}_{end}"] for end in ("per_year", "low", "high"))
    told = units[name]
    if low == 0:
        return f"up to {told(rounded(high))} a year"
    spread = "" if low is None else f" ({told(rounded(low))} to {told(rounded(high))})"
    return f"about {told(rounded(mean))} a year{spread}"
