"""From SCADA and stops to power curves, lost energy and availability."""

from windledger.tasks.derive.step import Step

STEPS: tuple[Step, ...] = ()
