"""Dispersion, pooling, wear-out and predictions, against closed forms and SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from windledger import models


def _farm(chance, bursts, size, turbines, *, spread_days, on_one_turbine):
    days = np.repeat(chance.uniform(0, 1800, bursts), size)
    first = np.repeat(chance.integers(turbines, size=bursts), size)
    struck = first if on_one_turbine else chance.integers(turbines, size=len(days))
    return days + chance.uniform(0, spread_days, len(days)), struck


@pytest.mark.parametrize(
    ("size", "spread_days", "on_one_turbine"),
    [(1, 0, True), (4, 1, False), (4, 15, False), (3, 3, True), (3, 25, True)],
)
def test_bursts_of_one_size_have_that_dispersion(size, spread_days, on_one_turbine):
    chance = np.random.default_rng(1)
    shape = {"spread_days": spread_days, "on_one_turbine": on_one_turbine}
    farms = (_farm(chance, 150, size, 20, **shape) for _ in range(20))
    found = [models.count_dispersion(*farm, 0, 1825) for farm in farms]
    assert np.mean(found) == approx(size, rel=0.1)


def test_a_busy_farm_a_weak_turbine_and_a_slow_rise_are_no_bursts():
    chance = np.random.default_rng(2)
    weights = np.array([10] + [1] * 99) / 109
    days = 1825 * chance.random((10, 1500)) ** 0.8
    found = [models.count_dispersion(d, chance.choice(100, 1500, p=weights), 0, 1825) for d in days]
    assert np.median(found) < 1.15


def test_failures_outside_the_period_are_refused():
    with pytest.raises(ValueError, match="between start and end"):
        models.count_dispersion([5, 400], ["a", "b"], 0, 365)


def test_a_prediction_in_bursts_covers_counts_in_bursts():
    seen, later = 3 * np.random.default_rng(3).poisson([[40], [20]], (2, 4000))
    low, high = models.predicted_count_interval(seen, 2, 1, dispersion=3)
    assert 0.94 < np.mean((low <= later) & (later <= high)) < 0.97


def test_a_trend_fades_and_goes_no_further_than_it_was_seen():
    whole = integrate.quad(lambda t: 0.8**t, 0, 4)[0]
    assert models.damped_years([4, 4], years_seen=[10, 1]) == approx([whole, 1])


def test_pooling_is_closer_to_the_truth_and_still_covers_it():
    chance = np.random.default_rng(4)
    truth, years = chance.gamma(6, 0.5, 400), chance.uniform(0.5, 6, 400)
    failures = chance.poisson(truth * years)
    pooled = models.pool_rates(failures, years)
    best = (6 + failures) / (2 + years)
    own_error, error, least = (
        np.mean((r - truth) ** 2) for r in (failures / years, pooled.mean, best)
    )
    assert error < 1.1 * least < 0.7 * own_error
    low, high = pooled.interval()
    assert 0.93 < np.mean((low < truth) & (truth < high)) < 0.99
    assert pooled.mean @ years == approx(failures.sum())


def test_a_thin_record_leans_on_its_kin_and_a_plainly_different_one_does_not():
    failures, years = [100, 110, 90, 500, 520, 480, 1, 1, 600], [100] * 6 + [0.4, 0.4, 20]
    pooled = models.pool_rates(failures[:8], years[:8], kin=list("aaabbbab"))
    assert pooled.mean[6] < 2.5 < pooled.mean[7]
    assert models.pool_rates(failures, years).mean[8] == approx(30, rel=0.03)


def test_with_nobody_to_borrow_from_a_rate_is_its_own():
    pooled = models.pool_rates([12], [4], dispersion=3)
    assert (pooled.mean, pooled.shape) == ([3], [4])


def test_the_wear_out_test_is_the_likelihood_ratios():
    chance = np.random.default_rng(5)
    entry = chance.uniform(2, 6, 40)
    life = 10 * ((entry / 10) ** 2.5 + chance.exponential(size=40)) ** 0.4
    exits, failed = np.minimum(life, entry + 5), life < entry + 5

    def best(shape):
        def cost(scale):
            law = stats.weibull_min(shape, scale=scale)
            seen = np.where(failed, law.logpdf(exits), law.logsf(exits))
            return -(seen - law.logsf(entry)).sum()

        return optimize.minimize_scalar(cost, bounds=(0.01, 100)).fun

    test, peak = (
        models.wear_out_test(exits, failed, entry),
        models.fit_weibull(exits, failed, entry),
    )
    low, high, flat = (
        np.sqrt(2 * (best(shape) - best(peak.shape)))
        for shape in (test.shape_low, test.shape_high, 1)
    )
    student = stats.t(failed.sum() - 1)
    assert [low, high] == approx([student.ppf(0.975)] * 2, rel=1e-3)
    assert test.p_value == approx(2 * student.sf(flat), rel=1e-3)


def test_parts_are_replaced_only_while_their_turbine_runs():
    counts = models.expected_replacements(1, 4, [3, 7], 3, remaining=[1.5, np.inf])
    assert counts == approx(np.array([2, 1.5, 1]) / 4, rel=1e-3)
