"""The files that users write survive a byte-order mark and Windows line ends."""

import pytest

from support import EXAMPLES, make_project
from windledger.schemas.errors import SettingsError
from windledger.tasks.project.toml import read_toml


def as_notepad_saves(text, encoding="utf-8-sig"):
    return text.replace("\n", "\r\n").encode(encoding)


def test_project_file_study_and_component_map(tmp_path):
    study = EXAMPLES / "vestas-v66/studies/cms-vestas-v66.toml"
    summary = "inbox/failure_summaries/lwk-vestas-v66.csv"
    settings = '[[sources]]\npath = "events/*"\nturbine = "Höhe 1"\n'
    project = make_project(
        tmp_path,
        {
            "windledger.toml": as_notepad_saves(settings),
            "components.csv": as_notepad_saves("code;component\n17;Getriebe\n"),
            "studies/marked.toml": as_notepad_saves(study.read_text()),
            "studies/plain.toml": study.read_text(),
            summary: (EXAMPLES / "vestas-v66" / summary).read_bytes(),
            "inbox/events/log.csv": "start,end,code\n2021-03-01,2021-03-02,17\n",
        },
    )
    project.run()
    assert project.sql("SELECT turbine_id, component FROM failures").rows() == [
        ("Höhe 1", "gearbox")
    ]
    values = project.sql("SELECT list(npv ORDER BY npv) FROM cms_results GROUP BY study")
    marked, plain = values.to_series().to_list()
    assert marked == plain


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_toml_in_an_editors_encodings(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes(as_notepad_saves('name = "Höhe"\n[a]\nb = 1\n', encoding))
    assert read_toml(tmp_path / "a.toml", "a.toml") == {"name": "Höhe", "a": {"b": 1}}


def test_toml_in_a_code_page_names_the_line(tmp_path):
    (tmp_path / "a.toml").write_bytes(as_notepad_saves('b = 1\nname = "Höhe"\n', "cp1252"))
    with pytest.raises(SettingsError, match=r"a\.toml, line 2: not UTF-8"):
        read_toml(tmp_path / "a.toml", "a.toml")
