"""Whether the stops of a log came through its reading."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from windledger.schemas.doubt import STOP_COUNTS, Doubt
from windledger.schemas.tables.inputs import EVENT_KINDS
from windledger.tasks.ingest.checking.state_advice import StatesUnclear
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.naming.content import filled
from windledger.tasks.ingest.plan import Plan
from windledger.tasks.ingest.refusal import listed
from windledger.tasks.wording.phrases import counted

# As a share of the faults that were read, this many lost rows would show in a rate.
_NOTABLE = 0.1
_IS_FAULT = (pl.col("kind") == "stop") & (pl.col("category") == "forced_outage").fill_null(True)


class LostStops:
    """Rows that were set aside may be the very faults that the log is read for."""

    def __init__(self, job: ReadJob, plan: Plan) -> None:
        self._plan = plan
        self._faults = self._lost = self._too_long = 0
        self._unknown = {"kind": Counter[str](), "category": Counter[str]()}

    def add(self, batch: Batch) -> None:
        self._faults += batch.rows.select(_IS_FAULT.sum()).item()
        if batch.quarantine.is_empty() and batch.left_out is None:
            return
        self._too_long += batch.quarantine.filter(rule="exceeds_span").height
        stops = batch.rows.filter(kind="stop").select("line")
        words = batch.quarantine.filter(column_name="category", rule="unknown_value")
        self._unknown["category"].update(words.join(stops, on="line", how="semi")["raw"])
        if batch.left_out is not None:
            kinds = batch.left_out.drop_nulls("started_at")["kind"].drop_nulls()
            self._unknown["kind"].update(kinds.filter(~kinds.is_in(EVENT_KINDS)))
            # A footer fills one cell at most.
            cells = pl.col("turbine_id", "started_at", "ended_at", "code", "message", "component")
            is_row = pl.sum_horizontal(cells.is_not_null()) > 1
            is_lost = is_row & (_IS_FAULT | pl.col("kind").is_null())
            self._lost += batch.left_out.select(is_lost.sum()).item()

    def _heading(self, field: str) -> tuple[str, int]:
        bound = self._plan.series[0].bindings
        binding = bound.get(field) or bound["category"]
        return binding.name, binding.positions[0]

    def verdict(self) -> Iterator[Doubt]:
        fates = {
            "kind": "They are set aside, and may be faults",
            "category": "They count as stops without a category",
        }
        for field, unknown in self._unknown.items():
            if not (count := unknown.total()):
                continue
            name, position = self._heading(field)
            words = listed([word for word, _ in unknown.most_common()], 5)
            cause = f"'{name}' has no known {field} in {counted(count, 'row')} ({words})"
            if field == "kind" and count > self._faults:
                raise StatesUnclear(
                    f"{cause}, more than it has faults. Without those rows the "
                    "failure rate could be too low. Say what the values mean.",
                    name,
                    (*filled(self._plan.header, position), *unknown.elements()),
                )
            message = f"{cause}. {fates[field]}. Say what they mean with `states`."
            if count >= _NOTABLE * self._faults:
                yield Doubt(f"unknown_{field}", message, STOP_COUNTS)
            else:
                self._plan.notes.append(message)
        if self._too_long:
            message = (
                f"In {counted(self._too_long, 'row')} the downtime is longer than the time from "
                "start to end, which is used instead. The table quarantine gives the lines."
            )
            yield Doubt("duration_against_end", message)
        if self._lost and self._lost >= _NOTABLE * self._faults:
            message = (
                f"Beside {counted(self._faults, 'fault')} that could be read, "
                f"{counted(self._lost, 'row')} that may be faults had to be set aside. The table "
                "quarantine gives line and rule: correct them in the file."
            )
            yield Doubt("faults_set_aside", message, STOP_COUNTS)
