"""`windledger inspect`: how a file would be read. Nothing is stored."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl
import typer

from windledger.cli.text import bullets, pairs, printable, table, terminal_width
from windledger.project import name_in_inbox
from windledger.schemas.errors import FileRefusedError, SettingsError
from windledger.schemas.names import suggestion
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.settings.sources import source_for
from windledger.schemas.tables.inputs import EVENTS, KINDS, TURBINES
from windledger.tasks.ingest.checking.log_outcome import LogOutcome
from windledger.tasks.ingest.finding.guess import guess_kind
from windledger.tasks.ingest.finding.scan import kind_of
from windledger.tasks.ingest.job import Batch, ReadJob
from windledger.tasks.ingest.merging.turbine_names import TurbineNames
from windledger.tasks.ingest.read import read_file
from windledger.tasks.ingest.refusal import listed
from windledger.tasks.ingest.table_reader import TableReader
from windledger.tasks.project.settings import read_settings
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.store import Store

_SHOWN = 5
_MOST_COLUMNS = 40


@dataclass
class _Findings:
    """What is kept of a file's batches: little, because the file may be huge."""

    tables: list[str] = field(default_factory=list)
    rows: int = 0
    set_aside: int = 0
    first_rows: pl.DataFrame = field(default_factory=pl.DataFrame)
    faults: list[pl.DataFrame] = field(default_factory=list)
    times: list[object] = field(default_factory=list)
    steps: Counter[float] = field(default_factory=Counter)
    turbines: set[str] = field(default_factory=set)
    covers: str | None = None
    notes: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)
    log: LogOutcome | None = None
    classes: Counter[tuple[str, str | None]] = field(default_factory=Counter)

    def watch(self, reader: TableReader) -> None:
        if len(self.tables) < _SHOWN:
            self.tables.append(_described(reader))

    def add(self, batch: Batch) -> None:
        rows = batch.rows
        self.rows, self.set_aside = self.rows + rows.height, self.set_aside + batch.set_aside
        self.notes |= dict.fromkeys(batch.notes)
        self.doubts |= dict.fromkeys(doubt.message for doubt in batch.doubts if doubt.figures)
        if self.log:
            self.log.add(batch)
            counts = rows.group_by("kind", "category").len().sort("kind", "category").rows()
            self.classes.update({(kind, category): count for kind, category, count in counts})
        if self.first_rows.is_empty():
            self.first_rows = rows.head(_SHOWN).drop("file")
        self.faults.append(_by_rule(batch.quarantine.with_columns(count=1)))
        for name in {"timestamp", "started_at"}.intersection(rows.columns if rows.height else ()):
            self.times += [rows[name].min(), rows[name].max()]
        if "step_s" in rows.columns:
            self.steps.update(dict(rows["step_s"].drop_nulls().value_counts().rows()))
        if "turbine_id" in rows.columns:
            self.turbines.update(rows["turbine_id"].unique().drop_nulls())
        for period in batch.log_periods.head(1).iter_rows(named=True):
            self.covers = "{period_start} to {period_end} (from its {basis})".format(**period)


def _by_rule(faults: pl.DataFrame) -> pl.DataFrame:
    groups = faults.group_by("action", "column_name", "rule", maintain_order=True)
    return groups.agg(pl.sum("count"), pl.first("line", "raw"))


def _described(reader: TableReader) -> str:
    plan, header = reader.plan, reader.plan.header
    facts = {
        "Table": reader.member,
        "Format": reader.grid.description,
        "Layout": plan.layout,
        "Header": header.line and f"line {header.line}",
        "Decimal mark": " and ".join(sorted({f"'{mark}'" for mark in reader.cells.marks.values()})),
        "Dates": reader.cells.date_format,
        "Time zone": reader.job.kind != "power_curves"
        and f"{reader.clock.zone.name}, unless a time has its own offset",
    }
    for name in dict.fromkeys(name for series in plan.series for name in series.constants):
        values = dict.fromkeys(series.constants.get(name) for series in plan.series)
        facts[name] = listed([str(value) for value in values if value is not None])
    columns = [(name, b.name, b.unit.name if b.unit else "") for name, b in plan.bindings]
    parts = [
        pairs((label, value) for label, value in facts.items() if value),
        table(("column", "read from", "unit"), columns[:_MOST_COLUMNS], terminal_width()),
    ]
    if len(columns) > _MOST_COLUMNS:
        parts[-1] += f"\nand {len(columns) - _MOST_COLUMNS} more"
    if plan.unread:
        parts.append(printable(f"Not read: {listed(plan.unread, _MOST_COLUMNS)}"))
    return "\n\n".join(parts)


def _outcome(found: _Findings, names: TurbineNames | None) -> list[str]:
    facts = {
        "Rows": f"{found.rows + found.set_aside:,} read, {found.set_aside:,} set aside",
        "Times (UTC)": found.times
        and f"{min(map(str, found.times))} to {max(map(str, found.times))}",
        "Step": ", ".join(f"{step:g} s" for step, _ in found.steps.most_common(_SHOWN)),
        "Turbines": listed(sorted(found.turbines)),
        "Complete for": found.covers,
        "As read, it gives": found.log and str(found.log),
    }
    parts = [pairs((label, value) for label, value in facts.items() if value)]
    if found.first_rows.height:
        rows = found.first_rows.select(c for c in found.first_rows if c.null_count() < c.len())
        parts.append(table(rows.columns, rows.rows(), terminal_width()))
    if found.classes:
        counts = [(*pair, count) for pair, count in found.classes.most_common()]
        parts.append(table(("kind", "category", "rows"), counts, terminal_width()))
    if (faults := _by_rule(pl.concat(found.faults))).height:
        heads = ("quarantine", "column", "rule", "count", "first line", "first value")
        parts.append(table(heads, faults.rows(), terminal_width()))
    doubts = list(found.doubts)
    if found.log and found.log.is_implausible:
        doubts.append(
            "That availability is far below that of working turbines. Check which rows are "
            "stops, and give a short log its period with `covers`."
        )
    if doubts:
        parts.append(bullets("In doubt", doubts))
    notes = [note for note in found.notes if note not in found.doubts]
    if names:
        unknown = [name for name, known in names.ids(found.turbines).items() if known is None]
        notes += [f"The turbine list lacks {names.why_unknown(name)}." for name in unknown[:_SHOWN]]
    return [*parts, bullets("Notes", notes)] if notes else parts


def _job(paths: ProjectPaths, settings: ProjectSettings, file: Path, kind: str | None) -> ReadJob:
    """A file outside the inbox is read as it would be in its kind's folder."""
    if kind is not None and kind not in KINDS:
        raise SettingsError(f"'{kind}' is not a kind of input. {suggestion(kind, KINDS)}")
    name = name_in_inbox(paths, file)
    kind = kind or kind_of(name or f"{file.absolute().parent.name}/{file.name}")

    def as_kind(kind: str) -> ReadJob:
        place = name if name and kind_of(name) == kind else f"{kind}/{file.name}"
        return ReadJob(file, place, kind, source_for(settings.sources, place), settings.timezone)

    return as_kind(kind) if kind else guess_kind(list(map(as_kind, KINDS)))


def _existing(paths: ProjectPaths, file: Path) -> Path:
    for place in (file, paths.root / file, paths.inbox / file):
        if place.is_file():
            return place
    if (paths.root / file).is_dir():
        raise SettingsError(f"{file}: this is a folder. Name one of its files.")
    raise SettingsError(f"{file}: there is no such file. Check the path.")


def show_inspection(paths: ProjectPaths, file: Path, kind: str | None) -> None:
    """Exit with status 1 if a run would refuse the file."""
    file, store = _existing(paths, file), Store(paths)
    settings = read_settings(paths, required=False)
    manifest = store.load()
    turbines = store.inputs(manifest).frame(TURBINES.name)
    names = TurbineNames(turbines, manifest.listed_in, manifest.shared_farms)
    found, parts, is_refused = _Findings(), [], False
    try:
        job = _job(paths, settings, file, kind)
        names = names.for_file(job.file, job.settings.farm)
        job = names.given_to(job)
        parts.append(pairs((("File", job.file), ("Kind", job.kind))))
        found.log = LogOutcome() if job.kind == EVENTS.name else None
        for batch in read_file(job, found.watch):
            found.add(batch)
        outcome = _outcome(found, None if job.kind == TURBINES.name else names)
    except FileRefusedError as error:
        outcome, is_refused = [printable(f"Refused: {error}", lines=True)], True
    print("\n\n".join((*parts, *found.tables, *outcome)))
    if is_refused:
        raise typer.Exit(1)
