"""From a repowering study's file and the observed data to the model's inputs."""

from windledger.models.constants import HOURS_PER_YEAR
from windledger.models.repowering import Block, Safety, Strategy, System, Version
from windledger.models.repowering.system import (
    MAX_SCALE_YEARS,
    MAX_SHAPE,
    MIN_SCALE_YEARS,
    MIN_SHAPE,
)
from windledger.schemas.errors import SettingsError, StudyError
from windledger.schemas.studies.base import Observed
from windledger.schemas.studies.repowering.settings import (
    BlockSettings,
    RepoweringSettings,
    StrategySettings,
    VersionSettings,
    version_names,
)
from windledger.tasks.studies.observed.evidence import Evidence


def system_of(settings: RepoweringSettings, evidence: Evidence) -> System:
    components = {
        component: [
            _version(component, name, given, evidence)
            for name, given in zip(version_names(versions), versions, strict=True)
        ]
        for component, versions in settings.components.items()
    }
    safety = Safety(settings.safety.years, settings.safety.probability) if settings.safety else None
    try:
        if isinstance(settings.structure, BlockSettings):
            structure = _block(settings.structure)
        else:
            structure = Block.series(*components)
        return System(components, structure, safety, settings.discount_rate)
    except ValueError as error:
        raise SettingsError(f"{error}.") from None


def strategy_of(given: StrategySettings) -> Strategy:
    return Strategy(**given.model_dump(exclude={"name"}, exclude_none=True))


def _block(given: BlockSettings) -> Block:
    return Block(given.needed, [p if isinstance(p, str) else _block(p) for p in given.parts])


def _version(component: str, name: str, given: VersionSettings, evidence: Evidence) -> Version:
    key = f"components.{component}[{name}]"
    shape, scale = _life(key, component, given, evidence)
    if evidence.draw is not None:
        # A fit to few replacements has tails that reach beyond anything physical.
        shape = min(max(shape, MIN_SHAPE), MAX_SHAPE)
        scale = min(max(scale, MIN_SCALE_YEARS), MAX_SCALE_YEARS)
    if given.failure_hours is not None:
        hours = evidence.mttr(f"{key}.failure_hours", given.failure_hours, component)
    else:
        assert given.reliability
        hours = evidence.mttr(f"{key}.reliability", _with_failures(given.reliability), component)
    try:
        return Version(
            name, shape, scale, given.planned_cost, given.failure_cost, given.planned_hours, hours
        )
    except ValueError as error:
        raise SettingsError(f"{key}: {error}.") from None


def _life(
    key: str, component: str, given: VersionSettings, evidence: Evidence
) -> tuple[float, float]:
    """Weibull shape and scale in years."""
    if isinstance(given.lifetime, Observed):
        fit = evidence.lifetime(f"{key}.lifetime", given.lifetime, component)
        return fit.shape, fit.scale_years
    source = given.reliability or given.failure_rate_per_year
    if source is None:
        weibull = given.lifetime or given
        assert weibull.shape
        return weibull.shape, weibull.scale_years or (weibull.scale_hours or 0) / HOURS_PER_YEAR
    key += ".reliability" if given.reliability else ".failure_rate_per_year"
    if isinstance(source, Observed):
        source = _with_failures(source)
    rate = evidence.rate(key, source, component)
    if not rate:
        raise StudyError(
            f"{key}: a rate of 0 would make it last for ever. Name a prior, or a rate above 0."
        )
    if evidence.draw is None and not MIN_SCALE_YEARS <= 1 / rate <= MAX_SCALE_YEARS:
        raise SettingsError(f"{key}: {rate:g} failures a year are beyond any real part. Check it.")
    return 1.0, 1 / rate


def _with_failures(source: Observed) -> Observed:
    """A part that has not failed yet has no lifetime to show, so its data counts as too thin."""
    fallback = source.fallback
    return source.model_copy(
        update={
            "min_failures": source.min_failures or 1,
            "fallback": _with_failures(fallback) if isinstance(fallback, Observed) else fallback,
        }
    )
