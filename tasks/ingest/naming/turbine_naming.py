"""Giving a table its turbine, or advice that merges no turbines."""

from windledger.schemas.doubt import FIGURES, STOP_COUNTS, Doubt
from windledger.schemas.names import name_key
from windledger.tasks.ingest.naming.content import column_at, without_footers
from windledger.tasks.ingest.naming.matching import Columns
from windledger.tasks.ingest.naming.turbine_column import (
    LIKELY,
    LISTED,
    SURE,
    TurbineColumn,
    the_one,
    turbine_columns,
)
from windledger.tasks.ingest.plan import Series
from windledger.tasks.ingest.refusal import Refusal, column_setting, listed, one_of, quoted


def _candidates(columns: Columns, series: Series) -> list[TurbineColumn]:
    taken = {at for binding in series.bindings.values() for at in binding.positions}
    describing = [series.bindings[f].positions[0] for f in ("code", "message") if series.has(f)]

    def all_values(position: int) -> list[str]:
        return [value for (value,) in columns.distinct(position)]

    return turbine_columns(
        without_footers(columns.header),
        [at for at in columns.others if at not in taken],
        columns.turbines,
        describing=describing,
        all_values=None if series.has("turbine_id") else all_values,
    )


def name_turbine(columns: Columns, series: Series) -> None:
    """As `Columns.name`, or by a column's content, or by a listed name of the sheet or file."""
    listed_name = columns.stem if name_key(columns.stem) in columns.turbines else None
    columns.name(series, "turbine_id", columns.source.turbine, listed_name)
    _name_by_content(columns, series)


def require_turbine(columns: Columns, series: Series) -> None:
    if not series.has("turbine_id"):
        raise no_turbine(columns, series)


def _name_by_content(columns: Columns, series: Series) -> None:
    """Bind the column that names turbines. Only the turbine list overrules a name already given."""
    if "turbine_id" in series.bindings or not (found := the_one(_candidates(columns, series))):
        return
    setting, names = column_setting("turbine_id", found.heading), listed(found.names, 3)
    if given := series.constants.get("turbine_id"):
        if len(found.names) == 1 or found.evidence < SURE:
            return
        if found.evidence < LISTED:
            message = (
                f"All rows are given to '{given}', but '{found.heading}' seems to name several "
                f"turbines ({names}). If it does, set {setting}; if not, set "
                f"ignore = [{quoted(found.heading)}]."
            )
            figures = STOP_COUNTS if columns.kind == "events" else FIGURES[2:]
            columns.doubts.append(Doubt("several_turbines", message, figures))
            return
        del series.constants["turbine_id"]
    series.bindings["turbine_id"] = column_at(columns.header, found.position)
    columns.others.remove(found.position)
    columns.read_by_content(f"'{found.heading}' ({names}) is read as the turbine", setting)


def no_turbine(columns: Columns, series: Series) -> Refusal:
    """Why the table has no turbine. `turbine` is advised only if no column may name several."""
    header = columns.header
    cause = f"no column for turbine_id was found among {listed([n for n in header.names if n])}."
    if not (found := _candidates(columns, series)):
        return Refusal(
            f"{cause} Say which turbine it is of, or name the file or sheet after a turbine of "
            "the turbine list.",
            'turbine = "<its name>"',
            line=header.line,
        )
    shown = "; ".join(f"'{each.heading}' holds {listed(each.names, 3)}" for each in found[:4])
    likely = [each.heading for each in found if each.evidence >= LIKELY]
    return Refusal(
        f"{cause} Say which names the turbines: {shown}."
        + " If none does and all rows are of one turbine, give its name as `turbine`."
        * (not likely),
        column_setting("turbine_id", one_of(likely or [each.heading for each in found])),
        line=header.line,
    )
