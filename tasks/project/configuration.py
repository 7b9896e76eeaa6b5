"""All that the owner's own files say about a project, but for its studies."""

from dataclasses import dataclass

import polars as pl

from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.project.component_map import read_component_map
from windledger.tasks.project.corrections import read_corrections
from windledger.tasks.project.settings import read_settings
from windledger.warehouse.paths import ProjectPaths


@dataclass(frozen=True)
class Configuration:
    paths: ProjectPaths
    settings: ProjectSettings
    component_rules: pl.DataFrame
    corrections: pl.DataFrame


def read_configuration(paths: ProjectPaths) -> Configuration:
    """A mistake in these files stops a run before any change."""
    settings = read_settings(paths)
    rules = read_component_map(paths.component_map)
    corrections = read_corrections(paths.corrections, settings.timezone)
    return Configuration(paths, settings, rules, corrections)
