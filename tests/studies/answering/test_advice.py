import polars as pl
from pytest import approx

from support import study

MONITORING = """
kind = "cms"
reliability = { scope = "farm", id = "Hill" }
lifetime_years = 10
discount_rates = [0.08]
energy_price_per_kwh = 0.08
capacity_factor = 0.3
draws = 50

[[groups]]
name = "gears"
components = ["gearbox"]
investment = INVESTMENT
repair_cost = 100_000
"""


def advice(folder, investment):
    names = ["T1", "T2", "T3"]
    farm = {"scope": "farm", "scope_id": "Hill"}
    rates = {"failures": 30.0, "turbine_years": 60.0, "rate_per_year": 0.5, "mttr_h": 100.0}
    outcome = study(
        folder,
        MONITORING.replace("INVESTMENT", str(investment)),
        fleet=pl.DataFrame({"turbine_id": names, "farm": "Hill", "rated_power_kw": 2000.0}),
        scope_members=pl.DataFrame({"turbine_id": names} | farm),
        failure_rates=pl.DataFrame(
            {"component": ["all", "gearbox"], "downtime_h_per_year": 50.0} | farm | rates
        ),
    )
    assert outcome.error is None
    return outcome.tables["study_actions"], outcome.tables["cms_results"]["npv"].item()


def test_advice_that_pays_is_an_annuity_for_all_the_farms_turbines(tmp_path):
    actions, npv = advice(tmp_path, 1000)
    (action,) = actions.to_dicts()
    assert (action["farm"], action["turbine_id"], action["components"]) == ("Hill", None, "gearbox")
    # Ten years at 8% have an annuity factor of 6.7101.
    assert action["value_per_year"] == approx(3 * npv / 6.7101, rel=1e-4)
    assert action["value_low"] < action["value_per_year"] < action["value_high"]


def test_advice_to_do_nothing_is_no_action(tmp_path):
    actions, npv = advice(tmp_path, 10_000_000)
    assert npv < 0 and actions.is_empty()
