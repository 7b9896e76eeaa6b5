"""The shape of a derivation step."""

from collections.abc import Callable

from windledger.schemas.settings.project import ProjectSettings
from windledger.warehouse.workspace import Workspace

Step = Callable[[Workspace, ProjectSettings], None]
