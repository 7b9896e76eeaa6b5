"""An inbox or a store that is away, and damage that leaves a file's size and time as they were."""

import os
import shutil

import pytest
from operation.fleet import checksums, count, manifest
from polars.testing import assert_frame_equal

from support import command
from windledger.schemas.errors import StoreError
from windledger.warehouse.storage import history
from windledger.warehouse.storage import manifest as manifest_module
from windledger.warehouse.storage.migrations import MIGRATIONS


def flip_a_bit(project, file):
    path = project.path / "store" / "data" / file
    before, content = path.stat(), bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    return path


def test_forgotten_files_stay_forgotten_while_the_inbox_is_away(project, tmp_path):
    project.forget("scada/january.csv")
    inbox = project.path / "inbox"
    inbox.rename(tmp_path / "away")

    def warning():
        outcome = command("run", "--project", project.path)
        assert outcome.code == 0
        return " ".join(outcome.err.split())

    inbox.mkdir()
    assert "inbox/ is empty" in warning()
    inbox.rmdir()
    assert "inbox/ is missing" in warning()
    inbox.symlink_to(tmp_path / "mounted")
    assert "inbox/ is a link that leads nowhere" in warning()
    (tmp_path / "away").rename(tmp_path / "mounted")
    (inbox / "scada").rename(tmp_path / "scada")
    assert "inbox/ is" not in warning()
    (tmp_path / "scada").rename(inbox / "scada")
    assert project.run()["files_read"].item() == 0
    assert count(project, "scada") == 864

    # Taking the one file out for a run is what ends the forgetting.
    (inbox / "scada/january.csv").unlink()
    project.run()
    assert "scada/january.csv" not in manifest(project).files


@pytest.mark.parametrize("state", ["missing", "empty", "dangling", "no manifest"])
def test_without_its_store_a_warehouse_is_not_overwritten(project, tmp_path, state):
    store = project.path / "store"
    if state == "no manifest":
        for path in store.glob("manifest*"):
            path.unlink()
    else:
        shutil.rmtree(store)
    if state == "empty":
        store.mkdir()
    if state == "dangling":
        store.symlink_to(tmp_path / "unmounted")
    before = checksums(project.path), sorted(project.path.rglob("*"))
    for words in (["run"], ["run", "--full"], ["serve"], ["status"], ["verify"], ["forget", "a"]):
        outcome = command(*words, "--project", project.path)
        assert outcome.code == 2
        assert "from a backup" in outcome.err
        assert "To start afresh" in outcome.err
    assert (checksums(project.path), sorted(project.path.rglob("*"))) == before
    if state == "missing":
        (project.path / "warehouse.duckdb").unlink()
        assert project.run().select("run_id", "status").row(0) == (1, "ok")


def test_verify_names_each_damaged_file_and_changes_nothing(project):
    assert project.verify().is_empty()
    assert command("verify", "--project", project.path).code == 0
    (project.path / "inbox/scada/january.csv").unlink()
    project.run()
    state = manifest(project)
    january, february = (month.current[0] for month in state.partitions["scada"].values())
    past = state.history["failure_rates"][0].file
    for file in (january, february):
        flip_a_bit(project, file)
    (project.path / "store/data" / past).unlink()
    before = checksums(project.path)
    faults = project.verify()
    assert faults.select("file", "status", "holds").rows() == [
        (f"store/data/{past}", "missing", "the history of failure_rates"),
        (f"store/data/{january}", "damaged", "scada, 2024-01"),
        (f"store/data/{february}", "damaged", "scada, 2024-02"),
    ]
    assert ["backup" in remedy for remedy in faults["remedy"]] == [True, True, False]
    outcome = command("verify", "--project", project.path)
    assert (outcome.code, january in outcome.out) == (1, True)
    assert checksums(project.path) == before


def test_a_flipped_bit_in_history_is_not_compacted(project, monkeypatch):
    path = flip_a_bit(project, manifest(project).history["failure_rates"][0].file)
    monkeypatch.setattr(history, "_FAN_IN", 2)
    monkeypatch.setattr(history, "_LARGEST_PART_RUNS", 2)
    with pytest.raises(StoreError, match=f"{path.name} is damaged"):
        project.run()
    assert project.verify().height == 1


def test_a_flipped_bit_in_a_result_is_not_copied_into_history(project):
    flip_a_bit(project, manifest(project).derived["failure_rates"])
    project.run()
    assert project.verify().is_empty()
    of_run = "SELECT * EXCLUDE run_id FROM history.failure_rates WHERE run_id = {} ORDER BY ALL"
    assert_frame_equal(project.sql(of_run.format(2)), project.sql(of_run.format(1)))


def test_a_flipped_bit_is_not_migrated(project, monkeypatch):
    def rewrite(stored, data):
        for month in stored["partitions"]["scada"].values():
            month["current"] = [data.write("new", data.read(file)) for file in month["current"]]
        return stored

    path = flip_a_bit(project, manifest(project).partitions["scada"]["2024-01"].current[0])
    monkeypatch.setitem(MIGRATIONS, manifest_module.FORMAT, rewrite)
    monkeypatch.setattr(manifest_module, "FORMAT", manifest_module.FORMAT + 1)
    with pytest.raises(StoreError, match=f"{path.name} is damaged"):
        project.run()
