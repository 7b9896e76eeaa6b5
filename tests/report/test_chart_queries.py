"""The report's queries, on rows that tell each from its likeliest mistakes."""

from datetime import date

from queries import answer

ROLLUP = """scope scope_id view_name year time_based counted_h
    fleet all owner - 0.9 9000; fleet all manufacturer - 0.99 9000; fleet all owner 2024 0.91 9000
    fleet all owner 2025 0.5 900; fleet all manufacturer 2024 0.98 9000
    turbine T1 owner 2024 0.7 8000; turbine T1 owner 2025 0.5 90
    farm Hill owner - 0.95 1; farm Dale owner - 0.8 1; farm Dale manufacturer - 0.99 1"""
RATES = """scope scope_id component failures rate_per_year downtime_h_per_year pareto_rank
    fleet all all 9 2 30 -; fleet all yaw 6 1.5 10 2; fleet all pitch 3 0.5 20 1
    fleet all brake 0 0 0 -; fleet all tower 0 0 0 -; benchmark B brake 4 0.1 1 1
    farm Hill all 5 3 9 -; farm Hill yaw 5 2.5 9 1
    turbine T1 all 8 8 5 -; turbine T2 all 1 1 70 -; turbine T2 yaw 1 1 70 1
    turbine T3 all 0 0 0 -"""
LOSSES = """scope component category lost_energy_kwh turbines_covered
    fleet all all 9000 2; fleet all forced_outage 3000 2; fleet all curtailment 6000 2
    fleet yaw forced_outage 1000 2; fleet pitch forced_outage 2000 2; fleet yaw all 9500 3
    farm all all 9900 3; farm yaw forced_outage 500 1; farm all curtailment 500 1"""
FLEET = "turbine_id farm model; T1 Hill M; T2 Hill M; T3 Dale -"
CURVES = """scope scope_id bin_ms power_kw hours
    model M 8 900 5; turbine T1 8 800 2; turbine T2 8 950 3; turbine T3 8 100 9
    turbine T1 9 1200 1"""


def asked(name, *arguments, **tables):
    return answer(f"tasks/report/sql/{name}", *arguments, **tables)


def of_study(name, columns, parameters=None, **tables):
    """The rows of the study "s"."""
    kind, _, query = name.rpartition("/")
    path = f"tasks/studies/{kind}/sql/{query}" if kind else f"tasks/report/sql/{query}"
    return answer(path, columns, {"study": "s"} | (parameters or {}), **tables)


def test_key_figures_are_the_fleets_totals_in_the_owners_view():
    assert asked(
        "key_figures",
        "turbines farms time_based rate_per_year lost_energy_kwh turbines_with_losses",
        fleet=FLEET,
        availability_rollup=ROLLUP,
        failure_rates=RATES,
        lost_energy=LOSSES,
    ) == [(3, 2, 0.9, 2, 9000, 2)]


def test_farms_and_turbines_come_worst_first():
    tables = {"fleet": FLEET, "availability_rollup": ROLLUP, "failure_rates": RATES}
    farms = asked("farms", "farm turbines time_based rate_per_year", **tables)
    assert farms == [("Dale", 1, 0.8, None), ("Hill", 2, 0.95, 3)]
    assert asked("worst_turbines", "turbine_id", **tables) == ["T2", "T1"]


def test_a_year_of_which_only_days_are_known_is_not_drawn():
    years = asked("availability_by_year", "year time_based", availability_rollup=ROLLUP)
    assert years == [(2024, 0.91)]
    rates = """scope component year turbine_years failures
        fleet all 2024 9 7; fleet yaw 2024 9 2; fleet all 2025 0.5 1
        turbine all 2024 1 3; turbine all 2025 0.05 1"""
    assert asked("rate_by_year", "year failures", failure_rates_by_year=rates) == [(2024, 7)]


def test_months_are_the_owners_last_six_years_of_the_least_available_turbines():
    rows = "".join(f"; T{n} owner 2024-01-01 {n / 100}" for n in range(1, 42))
    months = f"""turbine_id view_name month time_based {rows}
        T1 manufacturer 2024-01-01 1; T1 owner 2018-01-01 0.5; T1 owner 2018-02-01 0.02"""
    drawn = asked("availability_by_month", "turbine_id time_based turbines", availability=months)
    assert drawn == [("T1", 0.02, 41), *((f"T{n}", n / 100, 41) for n in range(1, 41))]


def test_components_are_those_that_fail_in_the_fleet_or_a_benchmark():
    assert asked("component_rates", "series component", failure_rates=RATES) == [
        *(("Fleet", "pitch"), ("Fleet", "yaw"), ("Fleet", "brake")),
        ("Benchmark B", "brake"),
    ]


def test_losses_are_split_one_way_at_a_time():
    kinds = asked("loss_by_category", "category lost_energy_mwh", lost_energy=LOSSES)
    assert kinds == [("curtailment", 6), ("forced_outage", 3)]
    parts = asked("loss_by_component", "component lost_energy_mwh", lost_energy=LOSSES)
    assert parts == [("pitch", 2), ("yaw", 1)]


def test_a_curve_is_drawn_for_each_model_with_the_range_of_its_own_turbines():
    subjects = asked("curve_subjects", "scope_id", fleet=FLEET, measured_power_curves=CURVES)
    assert subjects == ["M", "T3"]
    assert asked(
        "power_curve",
        "power_kw lowest_kw highest_kw",
        {"scope": "model", "id": "M"},
        measured_power_curves=CURVES,
        scope_members="scope scope_id turbine_id; model M T1; model M T2; model N T3",
    ) == [(900, 800, 950)]


def test_survival_is_drawn_for_fitted_models_and_else_for_the_fleet():
    fits = """scope scope_id component status replacements
        fleet all gearbox ok 9; model M gearbox ok 6; farm Hill gearbox ok 7; farm Hill yaw ok 7
        fleet all pitch ok 12; model M pitch too_few_replacements 2
        fleet all brake too_few_replacements 1"""
    tables = {
        "life_fits": fits,
        "life_points": """scope scope_id component; fleet all gearbox; model M gearbox
            farm Hill gearbox; fleet all pitch; model M pitch""",
    }
    assert asked("fitted_components", "component", **tables) == ["pitch", "gearbox"]
    assert asked("survival", "series", {"component": "gearbox"}, **tables) == ["M"]
    assert asked("survival", "series", {"component": "pitch"}, **tables) == ["Fleet"]


def test_inputs_count_the_files_that_gave_rows_and_the_months_that_have_any():
    assert asked(
        "inputs_read",
        "files records first_month coverage",
        files="kind rows_loaded rows_read; scada 5 9; scada 7 7; scada 0 4",
        data_quality="""kind month coverage
            scada 2024-01-01 0; scada 2024-02-01 0.5; scada 2024-03-01 1""",
    ) == [(2, 12, date(2024, 2, 1), 0.75)]


def test_only_codes_that_hide_failures_are_listed():
    codes = "rank code failures; 2 b 5; 1 a 1; 3 c 0"
    assert asked("unmapped_codes", "code", unmapped_codes=codes) == ["a", "b"]


def test_wind_is_drawn_for_farms_and_for_sites_that_are_no_farm():
    fits = """scope scope_id mean_speed_ms shape scale_ms
        farm Hill 7 2 10; site Hill 6 1 5; site Mast 5 2 6; fleet all 7 2 8; turbine T1 7 2 8"""
    places = asked("wind_places", "scope scope_id", wind_fits=fits)
    assert places == [("farm", "Hill"), ("site", "Mast")]
    hill = {"scope": "farm", "id": "Hill"}
    # 1 / e^0.25 less 1 / e.
    assert asked(
        "wind_distribution",
        "speed_ms weibull_probability",
        hill,
        wind_fits=fits,
        wind_states="scope scope_id speed_low_ms speed_high_ms; farm Hill 5 10; site Hill 0 1",
    ) == [(7.5, 0.410921)]
    rose = "scope scope_id sector_deg; farm Hill 90; farm Hill 0; site Hill 30; farm Dale 60"
    assert asked("wind_rose", "sector_deg", hill, wind_rose=rose) == [0, 90]


def test_a_studys_choices_begin_with_the_recommended_one():
    decisions = """study subject choice recommended probability_best
        s - a false 0.5; s - b true 0.4; s - c false 0.1; s plan d true 1; t - e true 1"""
    assert of_study("choices", "choice", study_decisions=decisions) == ["b", "a", "c"]


def test_scenarios_show_the_overall_result_and_else_each_strategys():
    cost = {"measures": ["cost"]}
    rows = "study scenario subject measure; s a x cost; s base x cost; t base - cost"
    assert of_study("scenarios", "scenario", cost, study_scenarios=rows) == ["base, x", "a, x"]
    rows += "; s base - cost; s base - availability"
    assert of_study("scenarios", "scenario", cost, study_scenarios=rows) == ["base"]


def test_sensitivity_shows_what_moves_the_result_or_flips_the_advice():
    rows = """study rank input base swing flips
        s 2 b 1 0 true; s 1 a 1 5 false; s 3 c 1 0 false; t 1 d 1 5 true"""
    assert of_study("sensitivity", "input", study_sensitivity=rows) == ["a", "b"]
    rows = "study input origin; s a assumed; s b observed; t c observed"
    assert of_study("study_inputs", "input", study_inputs=rows) == ["b", "a"]


def test_monitoring_shows_shared_costs_last_and_the_deciding_rate_first():
    groups = "study group_name npv; s shared -1; s rotor -5; s drive 9; s none 0; t other 3"
    assert of_study("cms/groups", "group_name", cms_groups=groups) == ["drive", "rotor", "shared"]
    assert of_study(
        "cms/npv",
        "discount_rate cumulative_npv",
        cms_results="study discount_rate deciding; s 0 false; s 0.07 true; t 0 true",
        cms_cash_flows="study discount_rate year cumulative_npv; s 0 1 9; s 0.07 1 5; t 0 1 3",
    ) == [(0.07, 5), (0, 9)]


def test_offshore_costs_are_one_sites_with_its_storms():
    near = {"site": "near"}
    split = """study site with_storms category cost
        s near true storm 5; s near false storm 0; s far true storm 9; t near true storm 7"""
    assert of_study("offshore/costs", "amount", near, offshore_cost_split=split) == [5]
    parts = """study site component cost
        s near yaw 2; s near yaw 3; s near rotor 4; s near tower 0; s far yaw 9"""
    found = of_study("offshore/maintenance", "component amount", near, offshore_components=parts)
    assert found == [("yaw", 5), ("rotor", 4)]
    sites = "study site rank; s a -; s b 2; s c 1; t d 1"
    assert of_study("offshore/sites", "site", offshore_lcc_results=sites) == ["c", "b", "a"]


def test_a_plan_counts_its_own_overdue_turbines_and_names_the_next_date():
    assert of_study(
        "repowering/plans",
        "strategy probability_best overdue next_due",
        repowering_results="study strategy cost_per_year; s a 9; s b 5; t a 1",
        study_decisions="study subject recommended probability_best; s a true 0.6; s a false 0.4",
        repowering_due_dates="""study strategy status due_date
            s a overdue 2020-01-01; s a upcoming 2030-01-01; s a upcoming 2031-01-01
            t a overdue 2020-01-01""",
    ) == [("b", None, None, None), ("a", 0.6, 1, date(2030, 1, 1))]
    curves = """study strategy age_years cost_per_year availability
        s a 2 5 0.9; s a 1 6 0.9; s a 0 - -; t a 3 1 0.9"""
    assert of_study("repowering/curves", "age_years", repowering_curves=curves) == [1, 2]


def test_sizes_are_drawn_around_the_best():
    sizes = """study turbines optimal status
        s 20 true ok; s 8 false ok; s 7 false ok; s 32 false ok; s 21 false infeasible
        t 25 true ok"""
    assert of_study("sizing/costs", "turbines", sizing_results=sizes) == [8, 20, 32]


def test_a_topology_shows_its_own_costs_and_front():
    costs = "study item cost; s a 1; s b 5; s c 0; t d 9"
    assert of_study("topology/costs", "item", topology_costs=costs) == ["b", "a"]
    front = "study point design; s 2 a; s 1 b; t 1 c"
    assert of_study("topology/front", "design", topology_front=front) == ["b", "a"]
