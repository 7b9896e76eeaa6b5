"""The `calibration` benchmark's main claims, on fewer farms. The limits allow for that."""

from importlib import import_module

import pytest

from support import ROOT

CLUSTERS, RECURRING = 1, 2


@pytest.fixture
def calibration(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return import_module("benchmarks.calibration")


@pytest.mark.parametrize("process", [CLUSTERS, RECURRING], ids=["clusters", "recurring"])
def test_intervals_cover_and_alarms_are_rare(calibration, process):
    farms = calibration.shared_trial(calibration.PROCESSES[process], 6, 3, 60)
    found = farms.mean().row(0, named=True)
    assert min(found["covered"], found["foreseen"]) >= 0.88
    assert max(found["bad"], found["trend"]) <= 0.08
    assert found["width"] < 2.5


def test_a_turbine_with_five_times_the_rate_is_found_among_recurring_faults(calibration):
    assert calibration.weak_turbine_trial(calibration.PROCESSES[RECURRING], 6, 5, 25).mean() >= 0.8
