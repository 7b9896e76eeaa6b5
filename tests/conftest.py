import os
import shutil
import tempfile

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from support import EXAMPLES, NO_REAL_DATA, REAL_DATA, ROOT, command
from windledger import Project

# Before anything can import Prefect.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
os.environ["PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS"] = "false"
# Or the tests would run on the server in the developer's own settings.
for name in ("PREFECT_API_URL", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH"):
    os.environ.pop(name, None)
_PREFECT_HOME = tempfile.TemporaryDirectory()
os.environ["PREFECT_HOME"] = _PREFECT_HOME.name

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_LONGEST_FILES = """
    operation/test_prefect.py operation/test_crashes.py report/test_outputs.py test_packaging.py
    test_manual.py test_command_line.py operation/test_incremental.py operation/test_store.py
    operation/test_deadly_files.py operation/test_nothing_lost.py
    studies/observed/test_short_logs.py studies/offshore/test_sites_example.py
"""


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no process is left alone with one at the end."""
    places = {ROOT / "tests" / name: n for n, name in enumerate(_LONGEST_FILES.split())}
    items.sort(key=lambda item: places.get(item.path, len(places)))


def _made_once(name, tmp_path_factory, make):
    """A project that all test processes share. The first to need it makes it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with FileLock(shared / f"{name}.lock"):
        if not (shared / name / "warehouse.duckdb").exists():
            outcome = make(shared / name)
            assert outcome.code == 0, outcome.err
    return Project(shared / name)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo after its first run. Tests only read it."""
    return _made_once("demo", tmp_path_factory, lambda folder: command("demo", "--project", folder))


@pytest.fixture(scope="session")
def kelmarsh(tmp_path_factory):
    """The Kelmarsh example after its first run on the real files. Tests only read it."""
    if not REAL_DATA.is_dir():
        pytest.skip(NO_REAL_DATA)

    def make(folder):
        made = shutil.ignore_patterns("inbox", "store", "*.duckdb")
        shutil.copytree(EXAMPLES / "kelmarsh", folder, ignore=made)
        (folder / "inbox").symlink_to(REAL_DATA / "kelmarsh")
        return command("run", "--project", folder)

    return _made_once("kelmarsh", tmp_path_factory, make)
