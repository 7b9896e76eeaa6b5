"""Windledger: from wind farm logs to failure rates, downtime and investment decisions.

>>> import windledger
>>> project = windledger.Project("my-farm")
>>> project.run()
>>> project.sql("SELECT * FROM failure_rates WHERE scope = 'fleet'")

The calculations are also there as plain functions, in `windledger.models`.
"""

from windledger import models
from windledger.project import Project
from windledger.schemas.errors import WindledgerError

__all__ = ["Project", "WindledgerError", "models"]
