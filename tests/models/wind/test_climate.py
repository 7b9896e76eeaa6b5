import numpy as np
import pytest
from pytest import approx
from scipy import stats

from windledger.models.wind import climate as wind
from windledger.models.wind.power_curve import completed_curve, expected_power, power_at
from windledger.models.wind.signals import (
    Timeline,
    clock_offset_seconds,
    is_curtailed,
    is_standing,
    too_long_for_chance,
)


def test_the_standard_atmosphere():
    assert wind.air_density(1013.25, 15) == approx(1.225, abs=1e-4)
    assert wind.standard_pressure_hpa(1000) == approx(898.75, abs=0.05)
    assert wind.air_density(898.75, 8.5) == approx(1.1117, abs=1e-4)
    assert wind.air_density(1013.25, 14.35, 100) == approx(1.2133, abs=2e-4)


def test_wind_with_height():
    assert wind.log_law_factor(10, 100, 0.1) == approx(1.5)
    assert wind.shear_exponent(10, 5, 160, 10) == approx(0.25)
    with pytest.raises(ValueError, match="roughness"):
        wind.log_law_factor(1, 100, 2)


def test_opposite_directions_have_no_mean():
    angles = np.radians([[359, 1], [80, 100], [90, 270]])
    means = wind.vector_mean_deg(np.sin(angles).sum(axis=1), np.cos(angles).sum(axis=1))
    assert means == approx([0, 90, np.nan], nan_ok=True)


def test_a_weighted_weibull_fit_agrees_with_scipy():
    chance = np.random.default_rng(0)
    speeds, weights = 8 * chance.weibull(2.1, 300), chance.integers(1, 4, 300)
    shape, _, scale = stats.weibull_min.fit(speeds.repeat(weights), floc=0)
    assert wind.fit_wind_weibull([0, *speeds], [9, *weights]) == approx((shape, scale), rel=1e-4)
    assert wind.fit_wind_weibull([7, 7, 7], [1, 1, 1]) is None


def test_a_line_agrees_with_scipy():
    x, y = [1, 2, 4, 7, 8], [2.1, 2.9, 6.2, 8.8, 9.1]
    ours, theirs = wind.fit_line(x, y), stats.linregress(x, y)
    assert (ours.slope, ours.intercept, ours.r_squared) == approx((*theirs[:2], theirs.rvalue**2))
    assert wind.fit_line([1, 1, 1], [1, 2, 3]) is None


def test_power_between_and_beyond_a_curves_points():
    curve = [3, 13, 25], [0, 2000, 2000]
    assert power_at([2, 8, 25, 25.1], *curve) == approx([0, 1000, 2000, 0])
    # At the knee, a normal spread costs the slope times sigma / sqrt(2 pi).
    assert expected_power([8, 13], 1.0, *curve) == approx([1000, 2000 - 79.8], abs=2)
    assert completed_curve([3, 13], [0, 1990], 2000)[0].tolist() == [3, 13, 25]
    assert completed_curve([3, 9], [0, 1200], 2000) is None


def test_a_sensor_that_repeats_more_readily_may_repeat_for_longer():
    # With a share of 0.01 the chance is a tenth, and six repeats make one in a million.
    assert too_long_for_chance(np.array([1e-4, 0.01])) == approx([4, 7])
    assert too_long_for_chance(np.array([1.0])) > 1e6


@pytest.mark.parametrize(
    ("load", "speeds", "curtailed"),
    [
        ([0.5, 0.502, 0.499, 0.5], [10, 11, 12, 11], True),
        ([1.0, 1.0, 1.0, 1.0], [13, 14, 15, 14], False),
        ([0.5, 0.502, 0.499, 0.5], [9, 9.1, 9, 9.1], False),
        ([0.06, 0.066, 0.072, 0.078], [4.5, 4.7, 4.9, 5.1], False),
    ],
)
def test_curtailment_is_a_level_below_rated_in_changing_wind(load, speeds, curtailed):
    found = is_curtailed(np.array(load), np.array(speeds, float), np.ones(4, bool))
    assert found.tolist() == [curtailed] * 4


def test_a_lull_is_part_of_a_stop_only_between_two_proofs():
    idle, windy = np.array([[0, 1, 1, 1, 1, 1, 0, 1], [1, 0, 1, 0, 1, 0, 1, 0]], bool)
    assert is_standing(idle, windy, np.ones(8, bool)).tolist() == [0, 0, 1, 1, 1, 0, 0, 0]


def test_a_timeline_measures_windows():
    line = Timeline(np.array([10.0, 40]), np.array([20.0, 100]))
    assert line.share(np.array([0.0, 15, 90]), np.array([10.0, 50, 20])) == approx([0, 0.6, 0.5])


@pytest.mark.parametrize("offset", [0, 3600, -7200, 19_800])
def test_a_logs_clock_offset_is_found(offset):
    starts = np.array([1e5, 4e5, 9e5])
    times = np.arange(300.0, 1.2e6, 600)
    idle = ((times > starts[:, None]) & (times < starts[:, None] + 9000)).any(axis=0)
    logged = Timeline(starts + offset, starts + offset + 9000)
    assert clock_offset_seconds(logged, times[idle], times[~idle]) == offset
    assert clock_offset_seconds(logged, times[:0], times) is None
