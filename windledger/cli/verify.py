"""The `verify` command."""

import typer

from windledger.cli.text import printable
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.storage.verify import verify_store


def show_verification(paths: ProjectPaths) -> None:
    """Exit with status 1 if a stored file is damaged or missing."""
    found = verify_store(paths)
    for file, status, holds, remedy in found.faults.iter_rows():
        print(printable(f"{file} ({holds}) is {status}. {remedy}"))
    whole = found.checked - found.faults.height
    print(f"Whole: {whole:,} of {counted(found.checked, 'stored file')}. Nothing was changed.")
    if found.faults.height:
        raise typer.Exit(1)
