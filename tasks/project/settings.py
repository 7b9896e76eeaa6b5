"""Reading a project's own settings."""

from windledger.schemas.errors import SettingsError
from windledger.schemas.settings.base import validated
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.project.toml import read_toml
from windledger.tasks.studies import automatic
from windledger.warehouse.paths import ProjectPaths


def read_settings(paths: ProjectPaths, *, required: bool = True) -> ProjectSettings:
    """The project file. A folder with an inbox is a project even without one."""
    if paths.settings.exists():
        name = paths.settings.name
        settings = validated(ProjectSettings, read_toml(paths.settings, name), name)
        if settings.economics:
            automatic("economics").check(settings.economics, name)
        return settings
    if required and not paths.inbox.is_dir():
        raise SettingsError(
            f"{paths.root} is not a project: it has no {paths.settings.name}. "
            "Make one with `windledger init`, or name the folder with --project."
        )
    return ProjectSettings()
