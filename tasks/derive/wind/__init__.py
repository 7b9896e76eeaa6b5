"""From SCADA and weather to wind states, long-term yield and data quality."""

from windledger.tasks.derive.step import Step

STEPS: tuple[Step, ...] = ()
