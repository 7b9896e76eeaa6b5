"""A team's own flow: fetch the night's exports, then let Windledger recalculate."""

import shutil
from pathlib import Path

from prefect import flow, task

from windledger.flows import recalculate


@task(retries=3, retry_delay_seconds=60)
def download(export: Path, target: Path) -> None:
    """Stands for your SFTP or API client."""
    target.parent.mkdir(parents=True, exist_ok=True)
    # Windledger passes over names that start with a dot, so it never sees half a file.
    partial = target.with_name(f".{target.name}")
    shutil.copyfile(export, partial)
    partial.replace(target)


@flow(log_prints=True)
def nightly(exports: Path, project: Path) -> None:
    """`exports` has a folder for each kind of file, as the inbox has."""
    targets = {file: project / "inbox" / file.relative_to(exports) for file in exports.glob("*/*")}
    new = {file: target for file, target in targets.items() if not target.exists()}
    download.map(new.keys(), new.values()).result()
    run = recalculate(project)
    print(f"Windledger's run {run['run_id']} read {run['files_read']} files.")
