"""The wind and the demand that a farm's topology has to cope with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windledger.models.arrays import Floats

PROBABILITY_TOLERANCE = 1e-6
MAX_CONDITIONS = 500_000


@dataclass(frozen=True)
class CubicCurve:
    """Output that rises with the cube of the wind speed from cut-in to rated speed."""

    cut_in_ms: float
    rated_ms: float
    cut_out_ms: float

    def __post_init__(self) -> None:
        if not 0 <= self.cut_in_ms < self.rated_ms <= self.cut_out_ms:
            raise ValueError("a curve needs 0 ≤ cut_in_ms < rated_ms ≤ cut_out_ms")

    def share(self, speeds_ms: ArrayLike) -> Floats:
        """(v³ − cut-in³)/(rated³ − cut-in³) within 0 to 1, and 0 above cut-out."""
        speeds = np.asarray(speeds_ms, dtype=float)
        rising = (speeds**3 - self.cut_in_ms**3) / (self.rated_ms**3 - self.cut_in_ms**3)
        return np.where(speeds > self.cut_out_ms, 0.0, np.clip(rising, 0, 1))


@dataclass(frozen=True)
class PointCurve:
    """Output as a share of capacity at listed speeds: linear between, at most 1, 0 outside."""

    speeds_ms: tuple[float, ...]
    shares: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.speeds_ms) < 2 or len(self.speeds_ms) != len(self.shares):
            raise ValueError("a curve needs at least two speeds, and one share for each")
        if not np.all(np.diff(self.speeds_ms) > 0):
            raise ValueError("a curve's speeds_ms must rise")
        if not all(0 <= share < math.inf for share in self.shares):
            raise ValueError("a curve's shares must be finite and 0 or more")

    def share(self, speeds_ms: ArrayLike) -> Floats:
        speeds = np.asarray(speeds_ms, dtype=float)
        return np.asarray(np.interp(speeds, self.speeds_ms, self.shares, left=0, right=0)).clip(
            max=1
        )


OutputCurve = CubicCurve | PointCurve


@dataclass(frozen=True)
class Conditions:
    """The joint states of wind and demand. All turbines see the same wind."""

    speeds_ms: tuple[float, ...]
    demands_mw: tuple[float, ...]
    probabilities: tuple[float, ...]

    def __post_init__(self) -> None:
        _distribution("speeds_ms", self.speeds_ms, self.probabilities)
        _distribution("demands_mw", self.demands_mw, self.probabilities)
        if self.mean_demand_mw == 0:
            raise ValueError(
                "demand: it is 0 in every wind, so there is nothing to supply. Raise it"
            )

    @property
    def mean_demand_mw(self) -> float:
        return float(np.dot(self.demands_mw, self.probabilities))


def _distribution(name: str, values: ArrayLike, probabilities: ArrayLike) -> tuple[Floats, Floats]:
    states, weights = np.asarray(values, dtype=float), np.asarray(probabilities, dtype=float)
    if states.ndim != 1 or states.shape != weights.shape:
        raise ValueError(f"{name} needs one probability for each of its values")
    if not np.all(np.isfinite(states) & (states >= 0)):
        raise ValueError(f"{name} must be finite and 0 or more")
    if np.any(weights < 0) or not math.isclose(weights.sum(), 1, abs_tol=PROBABILITY_TOLERANCE):
        raise ValueError(f"the probabilities of {name} must be 0 or more and sum to 1")
    return states, weights / weights.sum()


def _merged(speeds: Floats, demands: Floats, weights: Floats) -> Conditions:
    occurring = weights > 0
    states, state = np.unique((speeds + 1j * demands)[occurring], return_inverse=True)
    merged = np.bincount(state, weights[occurring])
    return Conditions(*(tuple(part.tolist()) for part in (states.real, states.imag, merged)))


def demand_levels(
    speeds_ms: Sequence[float],
    wind_probabilities: Sequence[float],
    levels_mw: Sequence[float],
    level_probabilities: Sequence[float],
    follows: OutputCurve | None = None,
) -> Conditions:
    """Demand levels independent of the wind (the paper's equation 4).

    With `follows`, a level is the size of a reference plant, and the demand is what that plant
    would give at the wind speed of the moment.
    """
    speeds, of_speed = _distribution("speeds_ms", speeds_ms, wind_probabilities)
    levels, of_level = _distribution("levels_mw", levels_mw, level_probabilities)
    if (pairs := len(speeds) * len(levels)) > MAX_CONDITIONS:
        raise ValueError(
            f"the wind and levels_mw make {pairs:,} states, and the limit is {MAX_CONDITIONS:,}. "
            "Use fewer of either"
        )
    scale = np.ones_like(speeds) if follows is None else follows.share(speeds)
    return _merged(
        np.repeat(speeds, len(levels)),
        np.outer(scale, levels).ravel(),
        np.outer(of_speed, of_level).ravel(),
    )


def demand_series(
    speeds_ms: Sequence[float],
    demands_mw: Sequence[float],
    probabilities: Sequence[float] | None = None,
) -> Conditions:
    """Wind and demand at the same time steps (the paper's Table V), by default equally long."""
    if len(speeds_ms) == 0 or len(speeds_ms) != len(demands_mw):
        raise ValueError("the wind and demand series must be equally long, and not empty")
    if probabilities is None:
        probabilities = [1 / len(speeds_ms)] * len(speeds_ms)
    speeds, weights = _distribution("speeds_ms", speeds_ms, probabilities)
    demands, _ = _distribution("demands_mw", demands_mw, weights)
    return _merged(speeds, demands, weights)
