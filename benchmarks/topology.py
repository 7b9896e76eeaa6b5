"""The exact topology search on the five-subsystem case, from its settings to its optimum."""

import tomllib
from datetime import date
from pathlib import Path

from benchmarks.figures import Figure, seconds
from windledger.models.topology import bounds as topology_bounds
from windledger.models.topology import layouts as topology_layouts
from windledger.models.topology import space as topology_space
from windledger.models.topology.search import cheapest_design
from windledger.schemas.studies.topology.settings import TopologySettings
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.observed.observations import Observations
from windledger.tasks.studies.topology.inputs import problem_of

CASE = Path(__file__).parents[1] / "examples" / "studies" / "topology-five-subsystems.toml"


def _forget() -> None:
    """A repeat must not profit from the tables that the one before it left behind."""
    for module in (topology_bounds, topology_layouts, topology_space):
        for member in vars(module).values():
            if hasattr(member, "cache_clear"):
                member.cache_clear()


def _figure(at_most: float | None, **changes: float) -> Figure:
    settings = TopologySettings.model_validate(tomllib.loads(CASE.read_text("utf-8")) | changes)
    evidence = Evidence(Observations(None), date.today(), "EUR")

    def solve() -> int:
        _forget()
        problem = problem_of(settings, evidence)
        if cheapest_design(problem.space, problem.limits) is None:
            raise RuntimeError("the case has a feasible design, but none was found")
        return problem.space.size

    name = f"Topology: optimum of {solve():,} designs, target {settings.min_availability:g}"
    return Figure(name, seconds(solve), "s", at_most=at_most)


def measure() -> list[Figure]:
    return [_figure(0.2), _figure(0.2, min_availability=0.9985), _figure(None, max_versions=2)]
