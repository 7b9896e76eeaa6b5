"""Rival libraries in environments of their own, since they pin other versions than we do."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from filelock import FileLock
from uv import find_uv_bin

# Git ignores this folder. Delete it to install afresh.
CACHE = Path(__file__).parents[1] / ".venv-rivals"


def side_python(*requirements: str) -> Path:
    """The Python of an environment with these requirements, which is made on first use."""
    wanted = " ".join((sys.version, *sorted(requirements)))
    folder = CACHE / hashlib.sha256(wanted.encode()).hexdigest()[:12]
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    installed = folder / "requirements.txt"
    CACHE.mkdir(exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not installed.exists():
            _uv("venv", "--clear", "--python", sys.executable, str(folder))
            _uv("pip", "install", "--python", str(python), *requirements)
            installed.write_text("\n".join(requirements) + "\n", "utf-8")
    return python


def _uv(*arguments: str) -> None:
    subprocess.run([find_uv_bin(), "--quiet", *arguments], check=True)
