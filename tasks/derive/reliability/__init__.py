"""From event logs to failures, rates and lifetimes."""

from windledger.tasks.derive.step import Step

STEPS: tuple[Step, ...] = ()
