"""The life cycle: 1,000 draws of one farm, and a whole run for 10 and for 100 farms."""

import tempfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.figures import Figure, seconds
from benchmarks.fleet import TIME
from benchmarks.processes import Usage, windledger
from windledger import Project
from windledger.tasks.studies.answering.run import run_study

_CASE = Path(__file__).parents[1] / "examples" / "studies" / "life-cycle.toml"
_RANGES = {
    "per_mwh = 52": "per_mwh = { value = 52, low = 40, high = 65 }",
    "energy_mwh = 4600": "energy_mwh = { value = 4600, low = 4400, high = 4800 }",
    "discount_rate = 0.07": "discount_rate = { value = 0.07, low = 0.06, high = 0.08 }",
    "scale_years = 19": "scale_years = { value = 19, low = 15, high = 24 }",
    "scale_years = 24": "scale_years = { value = 24, low = 18, high = 30 }",
}
_ECONOMICS = """[economics]
discount_rate = 0.07
inflation = 0.02
energy_mwh = { value = 4600, low = 4400, high = 4800 }
operation_cost_per_year = 125_000
prices = [{ until = 2030, per_mwh = 92 }, { per_mwh = { value = 52, low = 40, high = 65 } }]
extension = { cost = 60_000, max_life_years = 35 }
options = [
  { name = "refit", kind = "partial", cost = 900_000, renews = ["gearbox"], life_years = 15 },
]
"""
_TURBINES, _REPAIRS = 20, 25


def _draws(folder: Path) -> float:
    """The whole study of the worked case, with its three options and five ranges."""
    text = _CASE.read_text()
    for fixed, ranged in _RANGES.items():
        text = text.replace(fixed, ranged)
    (folder / "case.toml").write_text(f"draws = 1000\nsensitivity.enabled = false\n{text}")

    def work() -> None:
        if error := run_study(folder / "case.toml", None, date(2026, 1, 1), "EUR").error:
            raise RuntimeError(error)

    return seconds(work)


def _write(project: Path, farms: int) -> None:
    """Twelve years of repairs, and the first gearbox of each turbine if it failed by then."""
    rng, count = np.random.default_rng(1), farms * _TURBINES
    start = datetime(2014, 1, 1)
    turbines = pl.DataFrame({"number": np.arange(count)}).select(
        turbine_id=pl.format("T{}", "number"),
        farm=pl.format("Farm {}", pl.col("number") // _TURBINES),
        model=pl.lit("Simulated 2 MW"),
        rated_power_kw=2000,
        commissioned=start.date(),
    )
    repairs = pl.DataFrame(
        {
            "turbine_id": np.repeat(turbines["turbine_id"].to_numpy(), _REPAIRS).tolist(),
            "years": rng.uniform(0, 12, count * _REPAIRS),
            "downtime_h": 2 + rng.exponential(20, count * _REPAIRS),
            "cost": rng.exponential(3000, count * _REPAIRS),
        }
    ).with_columns(component=pl.lit("pitch"), replacement=False)
    gearboxes = turbines.select(
        "turbine_id",
        years=pl.Series(15 * rng.weibull(2.6, count)),
        downtime_h=500.0,
        cost=330_000.0,
        component=pl.lit("gearbox"),
        replacement=True,
    )
    log = pl.concat([repairs, gearboxes.filter(pl.col("years") < 12)]).with_columns(
        started_at=start + pl.duration(seconds=(pl.col("years") * 31_536_000).round())
    )
    for kind, frame in (("turbines", turbines), ("events", log.drop("years"))):
        (project / "inbox" / kind).mkdir(parents=True)
        frame.write_csv(project / "inbox" / kind / f"{kind}.csv", datetime_format=TIME)
    (project / "windledger.toml").write_text(_ECONOMICS)


def _run(project: Path, farms: int) -> Usage:
    _write(project, farms)
    used = windledger("run", "--project", project)
    valued = Project(project).sql("SELECT count(npv_low) FROM life_cycle_results WHERE best").item()
    if valued != farms:
        raise RuntimeError(f"{valued} of {farms} farms were valued")
    return used


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        draws = _draws(Path(name))
        few, many = (_run(Path(name) / str(farms), farms) for farms in (10, 100))
    return [
        Figure("Life cycle: 1,000 draws of one farm with three options", draws, "s", at_most=0.5),
        Figure("Life cycle: a whole run of 100 farms of 20 turbines", many.seconds, "s"),
        Figure("Life cycle: 100 farms against 10", many.seconds / few.seconds, "×", at_most=12),
        Figure("Life cycle: peak memory for 100 farms", many.peak_gb, "GB", at_most=2),
    ]
