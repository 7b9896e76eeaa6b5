import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from windledger.models.reliability.rates import (
    excess_p_value,
    holm,
    poisson_interval,
    predicted_count_interval,
    rate_ratio_interval,
)
from windledger.models.reliability.trends import laplace_test


def test_poisson_limits_are_those_of_the_tables():
    low, high = poisson_interval([0, 1, 10, 82], [1, 1, 1, 31.2822])
    assert low == approx([0, 0.0253, 4.7954, 2.0848], abs=1e-4)
    assert high == approx([3.6889, 5.5716, 18.3904, 3.2537], abs=1e-4)


def test_poisson_intervals_cover_the_truth():
    low, high = poisson_interval(np.random.default_rng(0).poisson(2.6 * 12, 4000), 12)
    assert 0.95 <= np.mean((low <= 2.6) & (high >= 2.6)) <= 0.98


def test_a_ratio_of_rates_has_the_exact_binomial_interval():
    share = np.array(stats.binomtest(11, 34).proportion_ci())
    assert np.array(rate_ratio_interval(11, 800, 23, 3011)) == approx(
        share / (1 - share) * 3011 / 800
    )
    assert rate_ratio_interval(3, 1, 0, 1)[1] == math.inf
    assert rate_ratio_interval(0, 1, 3, 1)[0] == 0


def test_an_excess_is_a_binomial_tail():
    assert excess_p_value([3, 2, 0], 3, 0.25) == approx([1 / 64, 10 / 64, 1])


def test_holm_steps_down_and_never_falls():
    assert holm([0.04, 0.01, 0.03, 0.005, 0.6]) == approx([0.09, 0.04, 0.09, 0.025, 0.6])


@pytest.mark.parametrize(("failures", "seen", "ahead"), [(3, 10, 6), (82, 31.3, 6), (900, 50, 200)])
def test_predicted_counts_are_negative_binomial_quantiles(failures, seen, ahead):
    expected = stats.nbinom(failures + 0.5, seen / (seen + ahead)).ppf([0.025, 0.975])
    assert predicted_count_interval(failures, seen, ahead) == tuple(expected)


def test_laplace_score_of_a_worked_example():
    test = laplace_test([6, 8, 9, 9.5], 0, [10] * 4)
    assert test.score == approx((8.125 - 5) / (10 / math.sqrt(12 * 4)))
    assert test.p_value == approx(2 * stats.norm.sf(test.score))


def test_one_window_may_stand_for_all_failures():
    assert laplace_test([6, 8, 9, 9.5], 0, 10) == laplace_test([6, 8, 9, 9.5], [0] * 4, [10] * 4)


def _alarms(draw, **options):
    chance = np.random.default_rng(5)
    samples = (draw(chance) for _ in range(600))
    return np.mean([laplace_test(t, 0, np.ones(len(t)), **options).p_value < 0.05 for t in samples])


def test_bursts_are_not_taken_for_trends_but_trends_are_still_found():
    def bursts(chance):
        return np.repeat(chance.random(15), 4) * 0.99 + chance.random(60) * 0.001

    assert 0.03 < _alarms(lambda chance: chance.random(60)) < 0.07
    assert _alarms(bursts) > 0.25
    assert _alarms(bursts, allow_for_bursts=True) < 0.07
    assert _alarms(lambda chance: chance.random(60) ** 0.5, allow_for_bursts=True) > 0.95
