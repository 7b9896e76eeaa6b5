"""Runs that are asked for only a part: the inbox without the studies, or studies without it."""

import pytest
from operation.fleet import STUDY, count, later_files, manifest

from support import without_report, write_files
from windledger.flows.pipeline import run_pipeline
from windledger.schemas.errors import SettingsError, StoreError
from windledger.tasks.project.configuration import read_configuration
from windledger.tasks.runs.request import Request
from windledger.warehouse.paths import ProjectPaths


def run(project, **asked):
    with without_report():
        return run_pipeline(read_configuration(ProjectPaths(project.path)), Request(**asked))


def on_studies(project):
    return " ".join(project.sql("SELECT message FROM notices WHERE topic = 'studies'")["message"])


def test_the_inbox_and_the_named_studies_can_be_taken_in_turn(project):
    before = manifest(project)
    write_files(project.path, later_files() | {"studies/again.toml": STUDY})
    assert run(project, studies=()).record.files_read == 2
    assert manifest(project).studies == before.studies
    assert "from the last recalculation: monitoring, life_cycle." in on_studies(project)
    assert "no answer yet: again." in on_studies(project)

    (project.path / "inbox/events/unseen.csv").write_text("a,b\n1,2\n")
    assert run(project, ingest=False, studies=("again",)).problems == []
    assert (count(project, "files"), count(project, "failures")) == (6, 7)
    assert project.sql("SELECT study FROM studies WHERE scope IS NULL ORDER BY 1").rows() == [
        ("again",),
        ("monitoring",),
    ]
    assert manifest(project).studies["monitoring"] == before.studies["monitoring"]
    assert "no answer yet" not in on_studies(project)
    assert manifest(project).recalculated_at == before.recalculated_at


def test_studies_alone_need_a_known_name_and_whole_inputs(project):
    with pytest.raises(SettingsError, match=r"no study 'monitorin'.*monitoring"):
        run(project, ingest=False, studies=("monitorin",))
    with pytest.raises(SettingsError, match=r"no study 'life_cycle/Nowhere'"):
        run(project, ingest=False, studies=("life_cycle/Nowhere",))
    farm = project.sql("SELECT study FROM studies WHERE scope IS NOT NULL").item(0, 0)
    assert run(project, ingest=False, studies=(farm,)).problems == []
    month = manifest(project).partitions["scada"]["2024-01"]
    (project.path / "store/data" / month.current[0]).unlink()
    with pytest.raises(StoreError, match="is damaged"):
        run(project, ingest=False)
