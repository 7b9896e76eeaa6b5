import numpy as np
import pytest
from pytest import approx

from windledger.models.reliability.lifetimes import (
    NoFitError,
    expected_replacements,
    fit_weibull,
    fit_weibull_hazard,
    kaplan_meier,
)


def lives(chance, parts, shape, scale, watched=8.0):
    """Parts that are 0 to 6 years old, and known to work, when the watch begins."""
    entry = chance.uniform(0, 6, parts) * (chance.random(parts) < 0.7)
    life = scale * ((entry / scale) ** shape + chance.exponential(size=parts)) ** (1 / shape)
    return np.minimum(life, entry + watched), life <= entry + watched, entry


@pytest.mark.parametrize("shape", [0.8, 1.5, 4.0])
def test_fits_and_their_errors_agree_with_lifelines(shape):
    from lifelines import WeibullFitter

    exit, failed, entry = lives(np.random.default_rng(1), 120, shape, 11)
    ours, theirs = fit_weibull(exit, failed, entry), WeibullFitter().fit(exit, failed, entry=entry)
    assert (ours.shape, ours.scale) == approx((theirs.rho_, theirs.lambda_), rel=1e-3)
    (scale_variance, covariance), (_, shape_variance) = theirs.variance_matrix_.to_numpy()
    assert ours.log_shape_se == approx(shape_variance**0.5 / theirs.rho_, rel=1e-2)
    assert ours.log_scale_se == approx(scale_variance**0.5 / theirs.lambda_, rel=1e-2)
    assert ours.correlation == approx(
        covariance / (scale_variance * shape_variance) ** 0.5, abs=1e-2
    )


def test_kaplan_meier_agrees_with_lifelines():
    from lifelines import KaplanMeierFitter

    exit, failed, entry = lives(np.random.default_rng(2), 80, 2.0, 9)
    ours = kaplan_meier(exit, failed, entry)
    theirs = KaplanMeierFitter().fit(exit, failed, entry=entry).predict(ours.ages)
    assert ours.survival == approx(theirs.to_numpy())


@pytest.mark.parametrize("unit", [8760, 8760 * 3600, 1e-3])
def test_the_fit_is_the_same_in_any_unit(unit):
    exit, failed, entry = lives(np.random.default_rng(3), 60, 2.5, 12)
    years, other = fit_weibull(exit, failed, entry), fit_weibull(exit * unit, failed, entry * unit)
    assert other.shape_interval() == approx(years.shape_interval(), rel=1e-9)
    assert np.divide(other.scale_interval(), unit) == approx(years.scale_interval(), rel=1e-9)


@pytest.mark.parametrize(("parts", "shape", "scale"), [(20, 3, 11), (60, 1.2, 15), (300, 2, 25)])
def test_intervals_cover_the_truth_95_percent_of_the_time(parts, shape, scale):
    chance = np.random.default_rng(parts)
    samples = (lives(chance, parts, shape, scale) for _ in range(1000))
    fits = [fit_weibull(*sample) for sample in samples if sample[1].sum() >= 5]
    for truth, intervals in (
        (shape, [fit.shape_interval() for fit in fits]),
        (scale, [fit.scale_interval() for fit in fits]),
    ):
        assert 0.92 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.98


@pytest.mark.parametrize(
    ("exit", "failed"),
    [([3, 5, 9], [0, 0, 1]), ([4, 4, 4], [1, 1, 1]), ([3, 5], [0, 0]), ([], []), ([0, 2], [1, 0])],
)
def test_no_finite_maximum_gives_no_parameters(exit, failed):
    with pytest.raises(NoFitError):
        fit_weibull(exit, failed)


@pytest.mark.parametrize("exit", [[1, np.nan], [1, np.inf], [1, -2]])
def test_impossible_ages_are_refused(exit):
    with pytest.raises(ValueError, match="ages must be finite"):
        fit_weibull(exit, [True, True])


def test_a_power_law_process_has_crows_closed_form():
    ages, end = np.array([1.2, 3.0, 4.1, 6.6, 7.0, 8.9, 9.5]), 10.0
    fit = fit_weibull_hazard(ages, np.zeros(1), np.array([end]))
    shape = len(ages) / np.log(end / ages).sum()
    assert (fit.shape, fit.scale) == approx((shape, end / len(ages) ** (1 / shape)))


def test_parts_that_do_not_age_are_replaced_at_their_rate():
    assert expected_replacements(1, 2.0, [0, 3, 40], 5) == approx([1.5] * 5, rel=1e-3)


def test_expected_replacements_agree_with_simulated_renewals():
    chance, ages, draws = np.random.default_rng(4), np.array([0.0, 1.5, 4.0]), 40_000
    first = 2.5 * ((ages / 2.5) ** 3 + chance.exponential(size=(draws, 3))) ** (1 / 3) - ages
    times = np.cumsum([first, *(2.5 * chance.weibull(3, (7, draws, 3)))], axis=0)
    simulated = np.histogram(times, np.arange(6))[0] / draws
    assert expected_replacements(3, 2.5, ages, 5) == approx(simulated, abs=0.02)
