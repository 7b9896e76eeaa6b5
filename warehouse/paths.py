"""Where things lie in a project folder."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ProjectPaths:
    """`root` is absolute, because views and worker processes do not share a working folder."""

    root: Path

    @property
    def settings(self) -> Path:
        return self.root / "windledger.toml"

    @property
    def component_map(self) -> Path:
        return self.root / "components.csv"

    @property
    def corrections(self) -> Path:
        return self.root / "corrections.csv"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def studies(self) -> Path:
        return self.root / "studies"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def workbook(self) -> Path:
        return self.root / "results.xlsx"

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def manifest(self) -> Path:
        return self.store / "manifest.json"

    @property
    def data(self) -> Path:
        return self.store / "data"

    @property
    def scratch(self) -> Path:
        return self.store / "scratch"

    @property
    def prefect(self) -> Path:
        return self.store / "prefect"
