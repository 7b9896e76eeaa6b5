"""Damage to the store, and stores and clients of other releases."""

import json
import os
import shutil
import subprocess
import sys
from datetime import date

import polars as pl
import pytest
from operation.fleet import (
    assert_same,
    checksums,
    count,
    later_files,
    manifest,
    results,
    scada,
)

from support import command, write_files
from windledger.schemas.errors import StoreError
from windledger.schemas.tables import all_tables, all_views
from windledger.tasks.publish import commit
from windledger.warehouse.paths import ProjectPaths
from windledger.warehouse.publish import republish
from windledger.warehouse.storage import manifest as manifest_module
from windledger.warehouse.storage.history import history_tables
from windledger.warehouse.storage.migrations import MIGRATIONS
from windledger.warehouse.storage.store import Store


def _spoil(project, file):
    path = project.path / "store" / "data" / file
    path.write_bytes(path.read_bytes()[:-40] + bytes(40))
    return path


def test_damaged_files_are_named_and_made_again(project, first):
    state = manifest(project)
    spoilt = [
        _spoil(project, state.partitions["scada"]["2024-01"].current[0]),
        _spoil(project, state.derived["failure_rates"]),
        project.path / "store" / "data" / state.studied["cms_results"],
    ]
    spoilt[-1].unlink()
    status = command("status", "--project", project.path)
    assert status.code == 2
    assert any(f"{path} is damaged" in status.err for path in spoilt)

    project.run()
    notices = project.sql("SELECT message FROM notices WHERE topic = 'store'")["message"]
    assert set(notices) == {f"{path} was damaged. It was made again." for path in spoilt}
    told = ["notices"]
    assert_same(results(project, without=told), results(first, without=told))


def test_damaged_rows_whose_file_is_gone_stop_the_run_until_it_is_forgotten(project):
    path = _spoil(project, manifest(project).partitions["scada"]["2024-01"].current[0])
    (project.path / "inbox/scada/january.csv").unlink()
    outcome = command("run", "--project", project.path)
    assert outcome.code == 2
    assert f"{path} is damaged" in outcome.err
    assert "scada/january.csv" in outcome.err
    project.forget("scada/january.csv")
    assert count(project, "scada") == 864


def test_damaged_history_is_given_up_only_on_request(project):
    path = _spoil(project, manifest(project).history["failure_rates"][0].file)
    with pytest.raises(StoreError, match="Restore it from a backup") as refusal:
        project.run()
    assert str(path) in str(refusal.value)
    project.run(full=True)
    assert project.sql("SELECT DISTINCT run_id FROM history.failure_rates").item() == 3
    assert (project.path / "store" / f"damaged-{path.name}").exists()


@pytest.mark.parametrize("content", [None, b"", b'{"format": 1, "runs": 3}', b"[]", b"\xff\x00"])
def test_a_lost_manifest_is_named_and_its_spare_restores_it(project, first, content):
    path = project.path / "store" / "manifest.json"
    path.unlink() if content is None else path.write_bytes(content)
    before = checksums(project.path)
    outcome = command("run", "--project", project.path)
    assert outcome.code == 2
    assert f"{path} is {'missing' if content is None else 'damaged'}" in outcome.err
    assert checksums(project.path) == before
    shutil.copy(path.with_name("manifest.spare.json"), path)
    assert manifest(project) == manifest(first)


@pytest.mark.parametrize("arguments", [["run"], ["run", "--full"], ["status"], ["serve"]])
def test_a_store_from_a_newer_release_is_refused_untouched(project, arguments):
    write_files(project.path, {"store/manifest.json": '{"format": 999, "unheard_of": true}'})
    before = checksums(project.path)
    outcome = command(*arguments, "--project", project.path)
    assert outcome.code == 2
    assert "format 999, from a newer Windledger" in outcome.err
    assert checksums(project.path) == before


def test_migrations_run_in_order_and_spare_what_the_warehouse_reads(project, monkeypatch):
    def halve_power(stored, data):
        for month in stored["partitions"]["scada"].values():
            frames = (data.read(file) for file in month["current"])
            month["current"] = [
                data.write("scada", rows.with_columns(pl.col("power_kw") / 2)) for rows in frames
            ]
        return stored | {"in_between": True}

    def tidy(stored, _data):
        del stored["in_between"]
        return stored

    query = "SELECT max(power_kw), (SELECT format FROM store_info) FROM scada"
    now = manifest_module.FORMAT
    assert project.sql(query).rows() == [(2000, now)]
    monkeypatch.setattr(manifest_module, "FORMAT", now + 2)
    monkeypatch.setitem(MIGRATIONS, now, halve_power)
    monkeypatch.setitem(MIGRATIONS, now + 1, tidy)
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr(commit, "stage_warehouse", None)
        project.run()
    assert project.sql(query).rows() == [(2000, now)]
    for _ in range(2):
        project.run()
        assert project.sql(query).rows() == [(1000, now + 2)]


def test_every_earlier_format_has_its_migration():
    assert sorted(MIGRATIONS) == list(range(1, manifest_module.FORMAT))


def test_columns_and_tables_can_come_and_go_between_releases(project):
    """The store is first made to look as an earlier release might have left it."""
    store = Store(ProjectPaths(project.path))
    state = store.load()

    def without(column, file):
        return store.data.write(file.partition(".")[0], store.data.read(file).drop(column))

    for month in state.partitions["scada"].values():
        month.current = [without("temperature_c", file) for file in month.current]
    (part,) = state.history["failure_rates"]
    part.file = without("mttr_h", part.file)
    state.derived["failure_rates"] = without("mttr_h", state.derived["failure_rates"])
    del state.history["cms_results"]
    state.studied["dropped_since"] = state.studied["cms_results"]
    store.save(state)

    warm = scada(date(2024, 2, 3)).with_columns(temperature_c=11.5)
    write_files(project.path, later_files() | {"inbox/scada/later.csv": warm})
    assert project.run()["files_read"].item() == 2
    temperatures = "SELECT temperature_c, count(*) FROM scada GROUP BY 1 ORDER BY 1"
    assert project.sql(temperatures).rows() == [(11.5, 432), (None, 1728)]
    repair = (
        "SELECT run_id, mttr_h FROM history.failure_rates "
        "WHERE scope = 'fleet' AND component = 'pitch' ORDER BY 1"
    )
    assert project.sql(repair).rows() == [(1, None), (2, pytest.approx(4.3))]
    assert project.sql("SELECT DISTINCT run_id FROM history.cms_results").item() == 2


@pytest.fixture
def duckdb_1(tmp_path):
    """A folder from which DuckDB 1.x can be imported."""
    if folder := os.environ.get("WINDLEDGER_TEST_DUCKDB_1"):
        return folder
    install = ["pip", "install", "--python", sys.executable, "--only-binary", ":all:"]
    wanted = ["--target", tmp_path / "client", "--resolution", "lowest", "duckdb>=1,<2"]
    done = subprocess.run([sys.executable, "-m", "uv", *install, *wanted], capture_output=True)
    if done.returncode:
        pytest.skip("DuckDB 1.x cannot be installed: point WINDLEDGER_TEST_DUCKDB_1 at a copy")
    return tmp_path / "client"


def test_a_duckdb_1_client_reads_every_table_and_view(project, duckdb_1):
    republish(ProjectPaths(project.path))
    names = [*all_tables(), *all_views(), *(f"history.{table.name}" for table in history_tables())]
    script = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
query = "SELECT count(record::VARCHAR) FROM {} AS record"
counts = [connection.execute(query.format(name)).fetchall()[0][0] for name in sys.argv[2:]]
print(json.dumps([duckdb.__version__, counts]))
"""
    done = subprocess.run(
        [sys.executable, "-c", script, project.path / "warehouse.duckdb", *names],
        env=os.environ | {"PYTHONPATH": str(duckdb_1)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    version, counts = json.loads(done.stdout)
    assert version.startswith("1.")
    assert counts[names.index("scada")] == 1728
    today = ", ".join(f"(SELECT count(*) FROM {name}) AS n{n}" for n, name in enumerate(names))
    assert tuple(counts) == project.sql(f"SELECT {today}").row(0)
