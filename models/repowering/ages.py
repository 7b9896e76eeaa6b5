"""The best repowering age of each of many combinations, by branch and bound over cells of age.

The curves may have several dips, and the ages that meet the limits may be a sliver between two
grid points. So every cell that could hold a better point is split, not only the one beside the
best point so far. The first and last column of any curves are not searched: they only show how
the curves bend at the edge.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from windledger.models.arrays import Floats
from windledger.models.repowering.curves import Curves, trace
from windledger.models.repowering.system import Choices, System

_SPLIT = 16
_CELLS_KEPT = 12  # for one combination; rounding noise on a flat curve would multiply them
_POSITIONS = np.arange(-1, _SPLIT + 2) / _SPLIT


class Scorer(Protocol):
    def score(
        self, rows: NDArray[np.intp], log_cost: Floats, unavailability: Floats, risk: Floats
    ) -> Floats: ...


class Points(NamedTuple):
    """The best point of each combination. An infinite score means that it has none."""

    score: Floats
    age: Floats
    log_cost: Floats
    unavailability: Floats
    risk: Floats


def cell_floors(curves: Curves) -> tuple[Floats, Floats, Floats]:
    """The least log cost, unavailability and risk that each cell between two ages can hold."""
    return (
        _floor(curves.log_cost, kinked=False),
        _floor(curves.unavailability, kinked=False),
        _floor(curves.risk, kinked=True),
    )


def _floor(values: Floats, kinked: bool) -> Floats:
    """The lower end of each cell, less room for a dip between the ends.

    A parabola dips an eighth of its second difference below its lowest sample, and a V half.
    A smooth curve dips only beside a sample that is lower than both its neighbours. The risk has
    a kink wherever the age divides the safety period, and so may dip anywhere.
    """
    slopes = values[:, 1:] - values[:, :-1]
    bend = np.abs(slopes[:, 1:] - slopes[:, :-1])
    if not kinked:
        bend *= (slopes[:, :-1] <= 0) & (slopes[:, 1:] >= 0)
    lowered = values[:, 1:-1] - 0.5 * bend
    return np.asarray(np.minimum(lowered[:, :-1], lowered[:, 1:]))


def best_ages(
    system: System,
    choices: Choices,
    grid: Floats,
    curves: Curves,
    objective: Scorer,
    levels: int,
    rivals: Floats | None = None,
) -> Points:
    """Each combination's best point, starting from its `curves` on the `grid`.

    Cells are split `levels` times, each time into sixteen.

    `rivals` are the scores on a list of leaders, infinite for a free place. A combination that
    cannot get onto that list is not followed to its optimum.
    """
    rows = np.arange(len(choices))
    best = np.full((len(Points._fields), len(rows)), np.inf)
    if not len(rows):
        return Points(*best)
    ages = np.broadcast_to(grid, curves.log_cost.shape)
    for level in range(levels + 1):
        _keep_better(best, rows, ages, curves, objective)
        to_beat = best[0]
        if rivals is not None:
            last_place = np.sort(np.concatenate([rivals, to_beat]))[len(rivals) - 1]
            to_beat = np.minimum(to_beat, last_place)
        floors = objective.score(rows, *cell_floors(curves))
        row, cell = np.nonzero(floors < to_beat[rows, None])
        if level == levels or not len(row):
            break
        if level:
            kept = _lowest(rows[row], floors[row, cell], _CELLS_KEPT)
            row, cell = row[kept], cell[kept]
        left, right = ages[row, cell + 1, None], ages[row, cell + 2, None]
        rows, ages = rows[row], left * (right / left) ** _POSITIONS
        curves = trace(system, choices[rows], ages, start=curves.integrals[:, row, cell + 1])
    return Points(*best)


def _keep_better(
    best: Floats, rows: NDArray[np.intp], ages: Floats, curves: Curves, objective: Scorer
) -> None:
    values = (curves.log_cost, curves.unavailability, curves.risk)
    scores = objective.score(rows, *values)
    column = scores[:, 1:-1].argmin(axis=1) + 1
    found = np.array([table[np.arange(len(rows)), column] for table in (scores, ages, *values)])
    winners = _lowest(rows, found[0], 1)
    winners = winners[found[0, winners] < best[0, rows[winners]]]
    best[:, rows[winners]] = found[:, winners]


def _lowest(groups: NDArray[np.intp], values: Floats, count: int) -> NDArray[np.intp]:
    """The positions of the `count` lowest values of each group."""
    order = np.lexsort((values, groups))
    ordered = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(ordered, ordered) < count]
