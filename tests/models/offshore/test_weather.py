import numpy as np
import pytest

from windledger.models.offshore.power import PowerChain, chain_power_kw
from windledger.models.offshore.storms import storms_in_series, track_passages
from windledger.models.offshore.weather import Access, NoWindowError, Weather, whole_years

V82 = {
    "rated_power_kw": 1650,
    "rotor_diameter_m": 82,
    "power_coefficient": 0.45,
    "gearbox_efficiency": 0.95,
    "generator_efficiency": 0.96,
    "electrical_efficiency": 0.98,
    "cut_in_ms": 3.5,
    "cut_out_ms": 25,
}
KM_PER_DEGREE = 111.195


def test_chain_is_cubic_between_its_bounds():
    power = chain_power_kw(PowerChain(**V82), [3.4, 8, 20, 25, 25.1], 1.225)
    # The paper's Table 2 gives 5,281 m² for this rotor.
    at_8 = 0.5 * 1.225 * 5281 * 512 * 0.45 * 0.95 * 0.96 * 0.98 / 1000
    assert power == pytest.approx([0, at_8, 1650, 1650, 0], rel=1e-5)


def test_hub_sweeps_no_air():
    with_hub = chain_power_kw(PowerChain(**V82, hub_radius_m=2), 8, 1.2)
    assert with_hub / chain_power_kw(PowerChain(**V82), 8, 1.2) == pytest.approx(39 * 43 / 41**2)


@pytest.mark.parametrize(
    "wrong", [{"power_coefficient": 0.594}, {"gearbox_efficiency": 95}, {"cut_in_ms": 30}]
)
def test_impossible_chain_is_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        PowerChain(**V82 | wrong)


def series(wind, wave=None):
    wind = np.resize(np.asarray(wind, dtype=float), 8760)
    power = np.where((wind < 3) | (wind > 25), 0, np.minimum(wind, 12) * 100)
    return Weather.from_series(wind, power, wave if wave is None else np.resize(wave, 8760))


def test_sums_cover_parts_of_hours_and_go_round_the_loop():
    weather = series([1, 10, 30, 5])
    sums = weather.between(np.array([0.5, 8759.5]), np.array([2.25, 8760 * 2 + 1.5]))
    assert sums[0] == pytest.approx([1000, 0.5, 0.25])
    assert sums[1] == pytest.approx([250 + 1500 * 2190 + 500, 2191, 2190])


def test_work_waits_for_wind_and_waves_and_skips_short_windows():
    #       0  1   2  3  4  5  6  7  8   9
    wind = [5, 5, 20, 5, 5, 5, 5, 5, 5, 20]
    wave = [1, 1, 1.0, 3, 3, 1, 1, 1, 1, 1]
    hours = series(wind, np.array(wave)).hours_to_finish
    assert hours(np.array([0, 6.5, 8759]), 2, Access(15, 1.5, 3)) == pytest.approx([7, 2, 8])
    assert hours(np.array([0.0]), 6, Access(15, 1.5, 3)) == pytest.approx([17])
    assert hours(np.array([0.0]), 3, Access(15, 1.5, 0)) == pytest.approx([6])


def test_waits_agree_with_stepping_through_the_hours():
    rng = np.random.default_rng(3)
    wind = np.repeat(rng.uniform(0, 25, 2190), 4)
    starts = rng.integers(8760, size=50)
    expected = []
    for start in starts:
        hour, done = start, 0
        while done < 30:
            done += wind[hour % 8760] <= 9
            hour += 1
        expected.append(hour - start)
    found = series(wind).hours_to_finish(starts.astype(float), 30, Access(9, 1, 1))
    assert found == pytest.approx(expected)


def test_weather_that_never_allows_work_is_named():
    with pytest.raises(NoWindowError, match="no 2 hours in a row"):
        series([5, 20]).hours_to_finish(np.zeros(1), 1, Access(10, 1, 2))


def test_years_start_in_january_and_long_gaps_take_another_years_dates():
    hour = np.arange(3000, 3000 + 2 * 8760 + 100)
    kept = ~((hour >= 4000) & (hour < 4500)) & ~((hour >= 6000) & (hour < 6003))
    years = whole_years(hour[kept], hour[kept].astype(float))
    assert years.size == 2 * 8760
    assert (years % 8760 == np.arange(years.size) % 8760).all()
    assert years[[3999, 4000, 6001]].tolist() == [3999, 4000 + 8760, 6001]


def test_a_summer_alone_is_no_climate():
    with pytest.raises(ValueError, match="25% of the calendar"):
        whole_years(np.arange(4000, 6190), np.ones(2190))


def test_gales_within_a_day_are_one_storm():
    wind = np.full(2 * 8760, 10.0)
    wind[[0, 1, 20, 100, 9000]] = [26, 31, 27, 25, 40]
    storms = storms_in_series(wind, 25)
    assert storms.peak_wind_ms.tolist() == [31, 40]
    assert storms.hours.tolist() == [3, 1]
    assert storms.rate_per_year == 1
    assert storms_in_series(wind, 50).rate_per_year == 0


def passage(points, site, radius_km, track=None):
    latitude, longitude, wind = np.array(points, dtype=float).T
    track = np.array(track or [0] * len(points))
    return track_passages(track, latitude, longitude, wind, site, radius_km)


def test_a_storm_that_crosses_between_two_fixes_is_found():
    found = passage([(0.3, -1, 50), (0.3, 1, 30)], (0, 0), 0.5 * KM_PER_DEGREE)
    assert found.distance_km[0] == pytest.approx(0.3 * KM_PER_DEGREE, rel=1e-3)
    # It enters the circle 0.4° before the middle of a leg of 2°.
    assert found.wind_ms[0] == pytest.approx(44, rel=1e-3)
    assert np.isnan(found.wind_ms[1])


def test_no_leg_joins_two_storms():
    found = passage([(0, -1, 50), (0, 1, 30)], (0, 0), 50, track=[0, 1])
    assert np.isnan(found.wind_ms).all()


@pytest.mark.parametrize("east", [-179.5, 180.5])
def test_the_date_line_is_no_edge(east):
    found = passage([(60, east, 40)], (60, 179.5), 60)
    assert found.distance_km[0] == pytest.approx(KM_PER_DEGREE / 2, rel=1e-3)
    assert found.wind_ms[0] == 40


def test_a_storm_on_the_far_side_of_the_earth_does_not_pass():
    assert np.isnan(passage([(0, 179, 40), (0, -179, 40)], (0, 0), 100).wind_ms).all()
