"""Studies on tables that are derived from a made-up log."""

from derive.cases import AVAILABILITY, Derived, covers, turbines

from support import study
from windledger.tasks.derive.energy.common_stops import derive_common_stops
from windledger.tasks.derive.reliability.rates import derive_failure_rates

HILL = '{ scope = "farm", id = "Hill" }'
_READ = (
    *("fleet", "scope_members", "failure_rates", "availability"),
    *("common_stops", "common_stop_hours"),
)


def derived(events, names, hours, logs=None, settings=None, **columns):
    farm = Derived(
        [*AVAILABILITY, derive_common_stops, derive_failure_rates],
        events,
        settings,
        turbines=turbines(*names, **columns),
        log_periods=covers(names, end_h=hours) if logs is None else logs,
    )
    return {name: farm.rows(name) for name in _READ}


def answered(folder, text, data, draws=0):
    outcome = study(folder, f"draws = {draws}\nsensitivity.enabled = false\n{text}", **data)
    assert outcome.error is None, outcome.error
    return outcome.tables


def first(tables, name, **equal):
    return (tables[name].filter(**equal) if equal else tables[name]).row(0, named=True)


def inputs(tables):
    """The rows of `study_inputs` by what follows their key."""
    return {r["input"].rpartition(": ")[2]: r for r in tables["study_inputs"].to_dicts()}


def topology(availability=HILL, keys="min_availability = 0.95", more=""):
    return f"""kind = "topology"
    {keys}
    pareto_front = false
    demand.levels_mw = [10]
    [[subsystems]]
    name = "turbines"
    versions = [{{ name = "a", capacity_mw = 2, cost = 1e6, availability = {availability} }}{more}]
    """


def sizing(keys=f"reliability = {HILL}", required=29_500):
    return f"""kind = "sizing"
    required_energy_mwh = {required}
    energy_value_per_mwh = 300
    discount_rate = 0.06
    lifetime_years = 20
    turbine_energy_mwh = 5000
    capital_cost = 2.6e6
    repair_cost_per_hour = 400
    {keys}
    """


def monitoring(*groups, source=HILL, investment=25_000):
    """Without discounting or energy, a group is worth 10 × 0.4 × rate × 150,000 less its price."""
    head = f"""kind = "cms"
    reliability = {source}
    lifetime_years = 10
    discount_rates = [0]
    energy_price_per_kwh = 0
    capacity_factor = 0.3
    """
    return head + "".join(
        f'[[groups]]\nname = "{parts[0]}"\ncomponents = {list(parts)}\n'
        f"investment = {investment}\nrepair_cost = 150000\n"
        for parts in groups
    )
