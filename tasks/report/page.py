"""The report: one HTML file that needs nothing else."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from windledger.schemas.doubt import Figure
from windledger.tasks.report.faults import FAULTS
from windledger.tasks.report.figures import THEME
from windledger.tasks.report.findings.energy import COMPLETE, some_turbines
from windledger.tasks.report.findings.finding import capital, energy, percent, sentences
from windledger.tasks.report.sections import data as data_section
from windledger.tasks.report.sections import energy as energy_section
from windledger.tasks.report.sections import reliability as reliability_section
from windledger.tasks.report.sections import wind as wind_section
from windledger.tasks.report.sections.study import study_section, subjects_section
from windledger.tasks.report.visuals import Chart, Section, Source, Visual
from windledger.tasks.studies import automatic
from windledger.tasks.wording.doubts import OpenDoubts
from windledger.tasks.wording.phrases import counted, money, number, probability
from windledger.tasks.wording.subjects import MOST_SHOWN, MOST_TOLD, by_file
from windledger.warehouse.snapshot import Snapshot
from windledger.warehouse.storage.manifest import RunRecord

_BEFORE_STUDIES = {
    "Failures": reliability_section.failures,
    "Availability": energy_section.availability,
    "Losses": energy_section.losses,
    "Lifetimes": reliability_section.lifetimes,
    "Wind": wind_section.wind,
    "Power curves": wind_section.power_curves,
}


@dataclass(frozen=True)
class _Tile:
    value: str
    label: str
    unit: str = ""
    rests_on: Figure | None = None


def render_page(
    snapshot: Snapshot, name: str, currency: str, run: RunRecord
) -> tuple[str, dict[str, BaseException]]:
    """The page, and by title the fault of each section that it had to go without."""
    sections: list[Section] = []
    faults: dict[str, BaseException] = {}
    with snapshot.session() as session:
        source = Source(session, currency)
        tiles = [_marked(tile, OpenDoubts(snapshot)) for tile in _tiles(source)]
        for title, build in _builders(source):
            try:
                section = build()
            except FAULTS as error:
                faults[title] = error
            else:
                if section.visuals or section.study:
                    sections.append(section)
    charts = [e for section in sections for e in section.visuals if isinstance(e, Chart)]
    page = (
        _templates()
        .get_template("report.html")
        .render(
            name=name,
            run=run,
            tiles=tiles,
            findings=snapshot.frame("findings").to_dicts(),
            sections=sections,
            missing=list(faults),
            theme=THEME,
            plotly=_plotly_script() if charts else "",
        )
    )
    return page, faults


def _builders(source: Source) -> Iterator[tuple[str, Callable[[], Section]]]:
    def section(title: str, visuals: Callable[[Source], Iterator[Visual]]) -> Section:
        return Section(title, list(visuals(source)))

    for title, visuals in _BEFORE_STUDIES.items():
        yield title, partial(section, title, visuals)
    yield "Fleet budget", partial(automatic("charts").fleet_section, source)
    for file, studies in by_file(source.session.snapshot.frame("studies")):
        if studies.height > MOST_TOLD:
            yield file, partial(subjects_section, source, file, studies)
        for study in studies.to_dicts() if studies.height <= MOST_SHOWN else ():
            yield study["study"], partial(study_section, source, study)
    yield "Data", partial(section, "Data", data_section.data)


def _tiles(source: Source) -> Iterator[_Tile]:
    (row,) = source.ask("key_figures").rows
    if row["turbines"]:
        farms = f" in {counted(row['farms'], 'farm')}" * (row["farms"] > 0)
        yield _Tile(f"{row['turbines']:,}", f"turbine{'s' * (row['turbines'] > 1)}{farms}")
    if row["time_based"] is not None:
        where = some_turbines(row["turbines_with_availability"], row["turbines"])
        yield _Tile(
            percent(row["time_based"], 1), f"of the time available{where}", rests_on="availability"
        )
    if row["rate_per_year"] is not None:
        yield _Tile(number(row["rate_per_year"]), "failures a turbine-year", rests_on="failures")
    if row["lost_energy_kwh"]:
        revenue = row["lost_revenue"]
        lost = money(revenue, source.currency) if revenue else energy(row["lost_energy_kwh"])
        value, _, unit = lost.partition(" ")
        where = some_turbines(row["turbines_with_losses"], row["turbines"])
        label = f"lost to stops{' and curtailment' * bool(row['curtailed_h'])}{where}"
        known = row["energy_coverage"]
        partly = known is not None and known < COMPLETE
        label += f", from {percent(known)} of the downtime" if partly else ", in all"
        yield _Tile(value, label, unit, "energy")


def _marked(tile: _Tile, doubts: OpenDoubts) -> _Tile:
    doubt = doubts.about(tile.rests_on) if tile.rests_on else None
    if doubt is None:
        return tile
    if doubt.is_withheld:
        return _Tile("In doubt", f"{tile.label}: see “Missing or doubtful”")
    return _Tile(tile.value, f"{tile.label}, but {doubt.clause}", tile.unit)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {
        "capital": capital,
        "probability": probability,
        "counted": counted,
        "sentences": sentences,
    }
    return templates


def _plotly_script() -> str:
    """Plotly's own bundle, found without the slow import of its Python side."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return Path(spec.origin).with_name("package_data").joinpath("plotly.min.js").read_text("utf-8")
