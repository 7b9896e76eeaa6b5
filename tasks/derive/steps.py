"""The derivations, in the order in which they build on each other."""

from windledger.tasks.derive import energy, reliability, wind
from windledger.tasks.derive.fleet import derive_fleet
from windledger.tasks.derive.step import Step

STEPS: tuple[Step, ...] = (derive_fleet, *reliability.STEPS, *energy.STEPS, *wind.STEPS)
