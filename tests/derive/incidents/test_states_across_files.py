"""A nightly export of states ends in the middle of a stop."""

import polars as pl
import pytest
from derive.cases import STOPS, Derived, covers, stop


@pytest.mark.parametrize(
    ("lists_states", "running_h", "expected"),
    [(True, 27, [5]), (False, 27, []), (True, 22 + 8 * 24, [])],
)
def test_the_last_state_of_a_file_lasts_until_the_first_of_the_next(
    lists_states, running_h, expected
):
    events = [
        stop(22, None, file="events/a.csv"),
        stop(running_h, 1, None, kind="information", file="events/b.csv"),
    ]
    logs = pl.concat(covers(file=row["file"], lists_states=lists_states) for row in events)
    assert Derived(STOPS, events, log_periods=logs).column("failures", "downtime_h") == expected
