"""Records the installed release, for the tests of every later one.

Run it once with the release's own Python: `python tests/promises/record.py`. It writes
releases/<version>.txt and releases/<version>.zip, which are never changed afterwards.
"""

import os
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).resolve().parent


def record(stem):
    from promises.breaches import without_repeats
    from promises.history import write_archive
    from promises.surface import as_text, surface

    with tempfile.TemporaryDirectory() as folder:
        names = without_repeats(surface(Path(folder, "empty")))
        heading = f"# What Windledger {stem.name} offers. Written by record.py; never edit it.\n"
        Path(f"{stem}.txt").write_text(heading + as_text(names), encoding="utf-8")
        write_archive(Path(folder), Path(f"{stem}.zip"))


if __name__ == "__main__":
    os.environ["DO_NOT_TRACK"] = "1"
    os.environ.pop("PREFECT_API_URL", None)
    sys.path[0] = str(HERE.parent)
    stem = HERE / "releases" / version("windledger")
    if Path(f"{stem}.zip").exists():
        sys.exit(f"Release {stem.name} is recorded already.")
    record(stem)
