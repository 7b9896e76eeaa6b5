"""Weibull fits with censoring and truncation, beside ReLife's on the same lives."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, seconds
from benchmarks.side import side_python
from windledger.models.arrays import Floats
from windledger.models.reliability.lifetimes import fit_weibull

_SAMPLES = 20
_PARTS = (50, 1_000, 20_000)

# Like ours, it is timed after its imports, as the best of three passes.
_RELIFE = """
import json, sys, timeit
import numpy as np
from relife.lifetime_models import Weibull

lives = np.load(sys.argv[1])
def fits():
    return [Weibull().fit(exit, failed > 0, entry).get_params()[0] for exit, failed, entry in lives]
print(json.dumps([min(timeit.repeat(fits, number=1, repeat=3)), fits()]))
"""


def _lives(parts: int, chance: np.random.Generator) -> Floats:
    """Exit age, failure and entry age of parts that are watched for eight years."""
    entry = chance.uniform(0, 6, parts)
    life = 12 * ((entry / 12) ** 2.5 + chance.exponential(size=parts)) ** (1 / 2.5)
    return np.stack([np.minimum(life, entry + 8), life <= entry + 8, entry])


def _figure(parts: int, python: Path, file: Path) -> Figure:
    chance = np.random.default_rng(parts)
    samples = np.stack([_lives(parts, chance) for _ in range(_SAMPLES)])
    np.save(file, samples)
    answer = subprocess.run([python, "-c", _RELIFE, file], check=True, stdout=subprocess.PIPE)
    their_seconds, their_shapes = json.loads(answer.stdout)

    def fits() -> list[float]:
        return [fit_weibull(*sample).shape for sample in samples]

    if not np.allclose(fits(), their_shapes, rtol=1e-2):
        raise RuntimeError(f"the shapes differ: {fits()} and {their_shapes}")
    name = f"Weibull fit of {parts:,} lives: ReLife's time over ours"
    return Figure(name, their_seconds / seconds(fits), "×", at_least=10)


def measure() -> list[Figure]:
    python = side_python("relife==3.0.0")
    with tempfile.TemporaryDirectory() as scratch:
        return [_figure(parts, python, Path(scratch) / "lives.npy") for parts in _PARTS]
