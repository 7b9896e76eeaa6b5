"""Making a new project folder: an empty one, or the demo."""

from importlib.resources import files

from windledger.schemas.errors import SettingsError
from windledger.schemas.studies import STUDY_KINDS
from windledger.schemas.tables.inputs import KINDS
from windledger.tasks.studies import package_of
from windledger.warehouse.paths import ProjectPaths


def start_project(paths: ProjectPaths) -> None:
    """Write the project file, the inbox folders and example studies. Nothing is overwritten."""
    if paths.settings.exists():
        raise SettingsError(f"{paths.settings} exists already. Name another folder with --project.")
    for kind in KINDS:
        (paths.inbox / kind).mkdir(parents=True, exist_ok=True)
    paths.studies.mkdir(exist_ok=True)
    for kind, study in STUDY_KINDS.items():
        example = paths.studies / f"example-{study.folder}.toml"
        if not example.exists():
            example.write_bytes((files(package_of(kind)) / "example.toml").read_bytes())
    paths.settings.write_bytes((files("windledger") / "templates" / "windledger.toml").read_bytes())


def start_demo(paths: ProjectPaths) -> None:
    """Write the simulated fleet. An earlier demo stays as it is, with whatever the user changed."""
    from windledger.demo import write_demo

    marker = paths.root / ".windledger-demo"
    theirs = (paths.settings, paths.component_map, paths.inbox, paths.studies, paths.store)
    if not marker.exists() and any(path.exists() for path in theirs):
        raise SettingsError(
            f"{paths.root} holds a project already, and simulated data must not mix with real "
            "data. Name another folder with --project."
        )
    # The marker is empty until the demo is complete, so an interrupted one is written again.
    if not (marker.exists() and marker.read_text()):
        paths.root.mkdir(parents=True, exist_ok=True)
        marker.touch()
        write_demo(paths.root)
        marker.write_text("Everything in this folder is simulated.\n")
