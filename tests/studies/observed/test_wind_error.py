"""How far the draws of observed wind scatter."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from windledger.schemas.studies.base import Observed
from windledger.tasks.studies.observed.evidence import Evidence
from windledger.tasks.studies.observed.observations import Observations
from windledger.warehouse.snapshot import Snapshot


# Four years halve the 4% of one. With the reference, 1 / (0.8 / 20 + 0.2 / 4) = 11.1 years count.
@pytest.mark.parametrize(("long_term", "error"), [(False, 0.02), (True, 0.012)])
def test_wind_is_surer_the_more_years_it_stands_for(tmp_path, long_term, error):
    hill = {"scope": "farm", "scope_id": "Hill"}
    states = pl.DataFrame([hill | {"mean_speed_ms": 8.0, "probability": 1.0, "hours": 35_040.0}])
    tables = {
        "scope_members": pl.DataFrame([hill | {"turbine_id": "T1"}]),
        "wind_states": states,
        "long_term_wind_states": states,
        "long_term_wind": pl.DataFrame(
            [hill | {"reference_years": 20, "days": 1461, "r_squared": 0.8}]
        ),
    }
    evidence = Evidence(Observations(Snapshot.of(tables, tmp_path)), date(2026, 1, 1), "EUR")
    source = Observed(scope="farm", id="Hill", long_term=long_term)
    drawn = [evidence.varied(draw=n).wind("wind", source).mean_ms for n in range(1000)]
    assert np.median(drawn) == pytest.approx(8, rel=0.003)
    assert np.log(drawn).std() == pytest.approx(error, rel=0.07)
