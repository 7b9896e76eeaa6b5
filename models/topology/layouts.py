"""Every way to build one subsystem, and expectations over which of its units work.

A state counts the working units of each version. This is the universal generating function of
Tazi et al. (equations 2 and 3), applied to all layouts at once: a quantity is tabulated once
for each state, and then averaged over the failures of units and of cables.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from windledger.models.arrays import Floats
from windledger.models.topology.equipment import MAX_UNITS, Layout, Subsystem

MAX_STATES = 20_000
MAX_CABLE_OUTCOMES = 3_000_000

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class States:
    """Rows of working units by version; `one_less[v]` is the row after a unit of v fails."""

    counts: Indices
    one_less: Indices


@dataclass(frozen=True, eq=False)
class Layouts:
    """Layouts of a subsystem: each one's state when all is well, and its number of strings."""

    states: States
    rows: Indices
    strings: Indices | None

    @property
    def units(self) -> Indices:
        return self.states.counts[self.rows]

    def layout(self, index: int) -> Layout:
        units = tuple(self.states.counts[self.rows[index]].tolist())
        return Layout(units, None if self.strings is None else int(self.strings[index]))


def count_mixes(subsystem: Subsystem) -> int:
    """Ways to choose the units: k versions share at most n units in C(n, k) ways."""
    return sum(
        math.comb(len(subsystem.versions), kinds) * math.comb(subsystem.max_units, kinds)
        for kinds in range(1, min(subsystem.max_versions, len(subsystem.versions)) + 1)
    )


def all_layouts(subsystem: Subsystem) -> Layouts:
    if (mixes := count_mixes(subsystem)) > MAX_STATES:
        raise ValueError(
            f"subsystem '{subsystem.name}' can be built in {mixes:,} ways, and the limit is "
            f"{MAX_STATES:,}. Lower max_units or max_versions, or leave out some versions"
        )
    lengths = subsystem.strings.lengths if subsystem.strings else None
    versions = len(subsystem.versions)
    return _all_layouts(
        versions, subsystem.max_units, min(subsystem.max_versions, versions), lengths
    )


@lru_cache(maxsize=64)
def _all_layouts(
    versions: int, max_units: int, max_versions: int, lengths: tuple[int, ...] | None
) -> Layouts:
    states = _states([(0,) * versions, *_mixes(versions, max_units, max_versions)])
    rows = np.arange(1, len(states.counts))
    if lengths is None:
        return Layouts(states, rows, None)
    strings = -(-states.counts[rows].sum(axis=1, keepdims=True) // np.array(lengths))
    pairs = np.unique(np.column_stack([rows.repeat(len(lengths)), strings.ravel()]), axis=0)
    return Layouts(states, pairs[:, 0], pairs[:, 1])


def _mixes(versions: int, max_units: int, max_versions: int) -> Iterator[tuple[int, ...]]:
    for kinds in range(1, max_versions + 1):
        for used in itertools.combinations(range(versions), kinds):
            for totals in itertools.combinations(range(1, max_units + 1), kinds):
                counts = [0] * versions
                for version, before, total in zip(used, (0, *totals), totals, strict=False):
                    counts[version] = total - before
                yield tuple(counts)


def one_layout(subsystem: Subsystem, layout: Layout) -> Layouts:
    """A given layout, which `max_units`, `max_versions` and the string lengths do not bind."""
    units, where = sum(layout.units), f"subsystem '{subsystem.name}'"
    if len(layout.units) != len(subsystem.versions) or min(layout.units) < 0:
        raise ValueError(f"{where} needs a count of 0 or more for each of its versions")
    if not 1 <= units <= MAX_UNITS:
        raise ValueError(f"{where} needs from 1 to {MAX_UNITS} units, not {units}")
    if (subsystem.strings is None) != (layout.strings is None):
        raise ValueError(f"{where} takes a number of strings if, and only if, it has strings")
    if layout.strings is not None and not 1 <= layout.strings <= units:
        raise ValueError(f"{where} can form from 1 to {units} strings, not {layout.strings}")
    if (states := math.prod(count + 1 for count in layout.units)) > MAX_STATES:
        raise ValueError(
            f"{where} has {states:,} states, and the limit is {MAX_STATES:,}. Mix fewer versions"
        )
    return _one_layout(layout)


@lru_cache(maxsize=256)
def _one_layout(layout: Layout) -> Layouts:
    counts = list(itertools.product(*(range(count + 1) for count in layout.units)))
    strings = None if layout.strings is None else np.array([layout.strings])
    return Layouts(_states(counts), np.array([len(counts) - 1]), strings)


def _states(counts: list[tuple[int, ...]]) -> States:
    row_of = {state: row for row, state in enumerate(counts)}
    one_less = np.zeros((len(counts[0]), len(counts)), dtype=np.intp)
    for row, state in enumerate(counts):
        for version, count in enumerate(state):
            if count:
                one_less[version, row] = row_of[*state[:version], count - 1, *state[version + 1 :]]
    return States(np.array(counts, dtype=np.intp), one_less)


def layout_costs(subsystem: Subsystem, layouts: Layouts) -> Floats:
    """The units' prices (the paper's equation 7), and those of cables and strings."""
    costs: Floats = layouts.units @ np.array([v.cost for v in subsystem.versions], dtype=float)
    if subsystem.strings is not None and layouts.strings is not None:
        costs += subsystem.strings.cable_cost * layouts.units.sum(axis=1)
        costs += subsystem.strings.string_cost * layouts.strings
    return costs


def expectation(subsystem: Subsystem, layouts: Layouts, by_state: Floats) -> Floats:
    """For each layout, the mean of the columns of `by_state` over what works and is connected."""
    mean = by_state.astype(float)
    states = layouts.states
    # After pass t, t units of the version have had their chance to fail. As in Pascal's
    # triangle this builds the binomial weights, without large coefficients or tiny powers.
    for position, version in enumerate(subsystem.versions):
        counts = states.counts[:, position]
        for unit in range(1, counts.max() + 1):
            rows = np.flatnonzero(counts >= unit)
            failed = mean[states.one_less[position, rows]]
            mean[rows] = failed + version.availability * (mean[rows] - failed)
    if subsystem.strings is None:
        return mean[layouts.rows]
    capacities = [version.capacity_mw for version in subsystem.versions]
    order = tuple(np.argsort(np.negative(capacities), kind="stable").tolist())
    return np.asarray(_connections(layouts, order, subsystem.strings.cable_availability) @ mean)


@lru_cache(maxsize=8)
def _connections(layouts: Layouts, order: tuple[int, ...], cable: float) -> csr_array:
    """P(these units are connected), with a row for each layout and a column for each state."""
    if (outcomes := np.prod(layouts.units + 1.0, axis=1).sum()) > MAX_CABLE_OUTCOMES:
        raise ValueError(
            f"the strings can fail in {outcomes:,.0f} ways, and the limit is "
            f"{MAX_CABLE_OUTCOMES:,}. Lower max_units or max_versions, or try fewer lengths"
        )
    chances, columns = [], []
    for index, row in enumerate(layouts.rows):
        layout = layouts.layout(index)
        used = [version for version in order if layout.units[version]]
        left = np.array(row)
        for version in used:
            steps = [left]
            for _ in range(layout.units[version]):
                steps.append(layouts.states.one_less[version, steps[-1]])
            left = np.stack(steps, axis=-1)
        columns.append(left.ravel())
        units = tuple(layout.units[version] for version in used)
        chances.append(_cut_off(units, layout.strings, cable).ravel())
    starts = np.cumsum([0, *map(len, columns)])
    shape = (len(layouts.rows), len(layouts.states.counts))
    return csr_array((np.concatenate(chances), np.concatenate(columns), starts), shape=shape)


@lru_cache(maxsize=1024)
def _cut_off(units: tuple[int, ...], strings: int, cable: float) -> Floats:
    """The distribution of the units lost behind a failed cable, with an axis for each version."""
    dealt = np.repeat(np.arange(len(units)), units)
    lost = np.zeros([count + 1 for count in units])
    lost.flat[0] = 1.0
    for string in range(strings):
        # From the far end inwards: a cable that fails takes all that lies beyond it.
        beyond = lost
        for version in dealt[string::strings][::-1].tolist():
            beyond = np.roll(beyond, 1, axis=version)
            lost = cable * lost + (1 - cable) * beyond
    return lost
