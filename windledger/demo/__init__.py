"""A simulated fleet, written as the files that its owner would get from vendors.

The seed is fixed, so every demo is the same. `fleet` holds the planted truth.
"""

import shutil
from importlib.resources import as_file, files
from pathlib import Path

import numpy as np

from windledger.demo import exports, fleet, money
from windledger.demo.scada import simulate_scada
from windledger.demo.stops import simulate_stops
from windledger.demo.weather import simulate_weather


def write_demo(folder: Path, seed: int = 2016) -> None:
    """Write the project file, the component map, the studies and the inbox."""
    with as_file(files("windledger")) as package:
        shutil.copytree(package / "templates" / "demo", folder, dirs_exist_ok=True)
    inbox = folder / "inbox"
    exports.write_reference_data(inbox)
    for farm, chance in zip(fleet.FARMS, np.random.default_rng(seed).spawn(2), strict=True):
        weather = simulate_weather(farm, chance)
        stops = simulate_stops(farm, chance)
        exports.write_farm(
            inbox, farm, weather, stops, simulate_scada(farm, weather, stops, chance)
        )
        money.write_orders(inbox, farm, stops, chance)
        money.write_meter(inbox, farm, weather, stops)
        if not farm.offshore:
            money.write_prices(inbox, weather, chance)
