"""The draws of a mean, against samples whose true mean is known."""

import numpy as np
import pytest

from windledger.models.reliability.short_logs import error_of_mean, with_tail


@pytest.mark.parametrize("sigma", [0.7, 2.0])
def test_p10_to_p90_holds_the_mean_of_light_and_heavy_tails(sigma):
    rng, holds = np.random.default_rng(1), []
    for sample in rng.lognormal(-(sigma**2) / 2, sigma, (300, 60)):
        variation = with_tail(sample.std(ddof=1) / sample.mean())
        errors = [error_of_mean(rng, 60, variation, 2) for _ in range(60)]
        low, high = sample.mean() * np.quantile(errors, (0.1, 0.9))
        holds.append(low <= 1 <= high)
    assert 0.68 < np.mean(holds) < 0.92
