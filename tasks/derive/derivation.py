"""One run's derivation: what it can reuse from the store, and what it leaves there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from windledger.schemas.tables.failures import COMPONENT_RULES
from windledger.schemas.tables.incidents import CORRECTIONS
from windledger.schemas.tables.operations import DOUBTS, SOURCE_MONTHS
from windledger.tasks.ingest.merging.file_doubts import file_doubts
from windledger.tasks.runs.run import Run, code_version
from windledger.warehouse.partitions import MONTHLY
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.workspace import Cache, Frames, Month, Workspace, fingerprint

# Settings that say how files are read or when runs happen change no derived number.
_NOT_DERIVING = {"name", "schedule", "stale_after_days", "serve", "history", "dask", "sources"}


class _StoredDigests(Cache):
    """Keeps the digests that this run used, and so drops those that nothing asks for any more."""

    def __init__(self, run: Run) -> None:
        self._blobs = run.store.blobs
        self._earlier = {} if run.request.full else run.previous.digests
        self._used = run.manifest.digests = {}

    def frames(self, key: str, compute: Callable[[], Frames]) -> Frames:
        label, key = f"digest-{key.rpartition('-')[0]}", f"{key}-{code_version()[:12]}"
        if stored := self._used.get(key) or self._earlier.get(key):
            self._used[key] = stored
            return {name: self._blobs.read(blob) for name, blob in stored.items()}
        frames = compute()
        self._used[key] = {name: self._blobs.write(label, frame) for name, frame in frames.items()}
        return frames


def _inputs(run: Run) -> Snapshot:
    months = run.snapshot.files.get(SOURCE_MONTHS.name, ())
    return run.store.inputs(run.manifest).replacing({SOURCE_MONTHS.name: months})


def _key(run: Run) -> str:
    return fingerprint(
        code_version(),
        run.settings.model_dump(exclude=_NOT_DERIVING),
        run.component_rules,
        run.corrections,
        file_doubts(run.manifest),
        sorted(path.name for paths in _inputs(run).files.values() for path in paths),
    )


def is_up_to_date(run: Run) -> bool:
    return not run.request.full and run.manifest.derived_key == _key(run)


@contextmanager
def derivation(run: Run) -> Iterator[Workspace]:
    """A workspace on the run's inputs. What the steps put in it becomes the derived tables."""
    months = {
        table: [
            Month(date.fromisoformat(f"{period}-01"), run.store.blobs.paths(partition.current))
            for period, partition in sorted(run.manifest.partitions.get(table, {}).items())
            if partition.current
        ]
        for table in MONTHLY
    }
    with Workspace(_inputs(run), months, _StoredDigests(run), run.paths.scratch / "spill") as work:
        work.put(COMPONENT_RULES, run.component_rules)
        work.draft(CORRECTIONS.name, run.corrections)
        work.draft(DOUBTS.name, file_doubts(run.manifest))
        yield work
        run.manifest.derived = {}
        for name, frame in work.results().items():
            run.keep(run.manifest.derived, name, frame)
        run.manifest.derived_key = _key(run)
