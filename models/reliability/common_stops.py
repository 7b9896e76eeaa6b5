"""How much of a farm's downtime is common to it, from the number of turbines that stood at once.

The farm is taken to stand as a whole for a share c of the time, and otherwise each turbine on its
own. With n turbines, chance alone rarely stops more than some number s of them. c is the share at
which that model has as much downtime beyond s turbines as the farm really had. A stop of all
counts in full, and one of a feeder by as much as it exceeds s.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtrc

from windledger.models.arrays import Floats

Counts = NDArray[np.int64]

# Independent stops exceed s turbines for at most this share of the time.
_RARELY = 1e-5
_ROUNDS = 20


def common_weights(
    watched: ArrayLike, stopped: ArrayLike, hours: ArrayLike, unavailabilities: ArrayLike
) -> Floats:
    """For each state of a farm, the share of its stopped turbines' time that is common.

    For `hours`, `stopped` of the `watched` turbines stood; `watched` is at least 2.
    `unavailabilities` are the shares of the time that each of the farm's turbines stood.
    """
    n, k = np.asarray(watched, dtype=np.int64), np.asarray(stopped, dtype=np.int64)
    turbine_hours = n * np.asarray(hours, dtype=float)
    shares = np.asarray(unavailabilities, dtype=float)
    sizes, size = np.unique(n, return_inverse=True)
    common = 0.0
    for _ in range(_ROUNDS):
        alone = _pairwise_mean(np.clip((shares - common) / max(1 - common, 1e-12), 0, 1))
        spare = _most_by_chance(sizes, alone)
        beyond = np.maximum(k - spare[size], 0) / (n - spare[size])
        seen = float(np.average(beyond, weights=turbine_hours))
        chance = float(np.average(_beyond(sizes, spare, alone)[size], weights=turbine_hours))
        before, common = common, 1.0 if seen == 1 else max(0.0, 1 - (1 - seen) / (1 - chance or 1))
        if abs(common - before) < 1e-12:
            break
    return np.asarray(beyond * n / np.maximum(k, 1) * (common / seen if common else 0.0))


def _pairwise_mean(shares: Floats) -> float:
    """The one share that makes two turbines coincide as often as these do.

    The plain mean would let one turbine's long repair explain away the whole farm's stops.
    """
    pairs = len(shares) * (len(shares) - 1)
    return float(np.sqrt(max(shares.sum() ** 2 - shares @ shares, 0) / max(pairs, 1)))


def _most_by_chance(sizes: Counts, share: float) -> Counts:
    counts = np.arange(sizes.max())
    likely = bdtrc(np.minimum(counts, sizes[:, None]), sizes[:, None], share) > _RARELY
    return np.asarray(np.clip(likely.sum(axis=1), 1, sizes - 1))


def _beyond(sizes: Counts, spare: Counts, share: float) -> Floats:
    """E[max(0, K − s)] / (n − s) for a binomial K, from k·pmf(k; n) = n·q·pmf(k − 1; n − 1)."""
    excess = sizes * share * bdtrc(spare - 1, sizes - 1, share) - spare * bdtrc(spare, sizes, share)
    return np.asarray(excess / (sizes - spare))
