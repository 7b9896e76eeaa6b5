"""The package as users install it, away from this checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT

LAYERS = ("flows", "models", "schemas", "tasks", "warehouse")
UV = (sys.executable, "-m", "uv", "--quiet")


def run(*arguments, **keys):
    done = subprocess.run(arguments, capture_output=True, text=True, **keys)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of what goes into the package, so that building leaves nothing in the checkout."""
    folder = tmp_path_factory.mktemp("source")
    for name in (*LAYERS, "windledger"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def expected_files(source):
    files = (
        p.relative_to(source) for n in (*LAYERS, "windledger") for p in (source / n).rglob("*.*")
    )
    return {("windledger" / f if f.parts[0] in LAYERS else f).as_posix() for f in files}


def test_the_wheel_holds_every_file_under_one_name_and_runs_the_demo(source, tmp_path):
    run(*UV, "build", "--out-dir", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {n for n in wheel.namelist() if ".dist-info/" not in n} == expected_files(source)
        wheel.extractall(tmp_path / "site")

    # Without `site`, the checkout's editable install cannot stand in for the wheel.
    libraries = Path(pytest.__file__).parents[1]
    path = os.pathsep.join(map(str, (tmp_path / "site", libraries)))
    python = (sys.executable, "-S", "-m", "windledger")
    keys = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": path}}
    run(*python, "demo", **keys)
    query = ("sql", "--project", "windledger-demo", "--format", "csv")
    assert (
        run(
            *python,
            *query,
            "SELECT count(DISTINCT kind) AS n FROM studies WHERE status = 'ok'",
            **keys,
        )
        == "n\n6\n"
    )
    assert (tmp_path / "windledger-demo" / "report.html").exists()


def test_a_git_url_installs_the_same_files(source, tmp_path):
    clone = shutil.copytree(source, tmp_path / "clone")
    git = ("git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Start")):
        run(*git, *step)
    site = tmp_path / "site"
    install = ("pip", "install", "--no-deps", "--python", sys.executable, "--target", site)
    run(*UV, *install, f"git+{clone.as_uri()}")
    found = {path.relative_to(site).as_posix() for path in (site / "windledger").rglob("*.*")}
    assert found == expected_files(source)
