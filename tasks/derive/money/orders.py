"""From the lines of work orders to each order once, with what it says of its work."""

import re

import polars as pl

from windledger.schemas.components import UNASSIGNED, known_component
from windledger.schemas.settings.project import ProjectSettings
from windledger.tasks.derive.incidents.classify import classified
from windledger.tasks.derive.money.names import in_own_currency, with_fleet_farms
from windledger.tasks.derive.timeline.spans import known_sum
from windledger.tasks.ingest.parsing.work_types import planned_named
from windledger.warehouse.workspace import Workspace

_MAJOR_PARTS = ("gearbox", "generator", "blades", "shaft_bearing")
_REPLACING = re.compile(
    r"(?i)replace(ment|d)?|exchanged?|swap(ped)?|(aus)?(ge)?tausch(t|en)?|ersetz(t|en)|"
    r"remplac(ement|é)|sustituci[oó]n"
)
# Statuses of Maximo, SAP and plain sheets for work that was called off or has not begun.
_NOT_DONE = (
    r"(?i)status: (can|cancel+ed|storniert|wappr|appr|wsch|wmatl|crtd|eröf|planned|geplant)\b"
)
_BEARING = re.compile(r"(?i)bearing|lager")


def _names_a_replacement(message: str) -> bool:
    """Only "gearbox replaced" and the like: "gearbox oil exchanged" makes no gearbox new."""
    for clause in re.split(r"(?i)[,;:(.]| - | after | nach | due | wegen ", message):
        rest, verbs = _REPLACING.subn(" ", clause)
        part = known_component(re.sub(r"(?i)\b(of|complete|komplett)\b", " ", rest))
        if (
            verbs
            and part in _MAJOR_PARTS
            and (part == "shaft_bearing" or not _BEARING.search(rest))
        ):
            return True
    return False


def _once(lines: pl.DataFrame) -> pl.DataFrame:
    """Without a line that another export restates under another date.

    It must be its order's only charge in both, and have the same cost, or none, or no end yet.
    """
    cost, order = pl.col("cost"), ("order", "is_sole")
    is_charge = (cost >= 0).fill_null(True)
    lines = lines.with_columns(
        is_sole=is_charge & (is_charge.sum().over("order", "file", "member") == 1)
    ).sort(cost.is_not_null(), pl.col("ended_at").is_not_null(), "started_at", "file", "line")
    is_last = pl.int_range(pl.len()).over(order) == pl.len().over(order) - 1
    was_open = pl.col("ended_at").is_null() & pl.col("ended_at").last().over(order).is_not_null()
    restated = (cost == cost.last().over(order)).fill_null(True) | was_open
    return lines.filter(~(pl.col("is_sole") & ~is_last & restated))


def order_lines(work: Workspace, settings: ProjectSettings) -> pl.DataFrame:
    """The lines that count, each with its farm and component, and `order_number`."""
    lines = work.frame("work_orders")
    is_farms = pl.col("turbine_id").is_null()
    farms = work.frame("fleet").select("turbine_id", "farm")
    lines = pl.concat(
        [
            lines.filter(~is_farms).drop("farm").join(farms, on="turbine_id", how="left"),
            with_fleet_farms(work, lines.filter(is_farms), "work_orders"),
        ],
        how="diagonal",
    ).sort("started_at", "file", "member", "line")
    lines = in_own_currency(lines, "cost", settings).with_row_index("order")
    first = pl.min("order").over("order_id", "turbine_id", "farm")
    lines = _once(
        lines.with_columns(pl.when(pl.col("order_id").is_not_null()).then(first).otherwise("order"))
    )
    # Beside a column of components, "replaced" says enough.
    is_bare = pl.col("message").str.contains(f"^({_REPLACING.pattern})$")
    message = pl.coalesce(
        pl.when(is_bare).then(pl.concat_str("component", "message", separator=" ")), "message"
    )
    messages = lines.select(message.drop_nulls().unique()).to_series()
    replacing, planned = (
        message.replace_strict(
            {m: says(m) for m in messages}, default=None, return_dtype=pl.Boolean
        )
        for says in (_names_a_replacement, planned_named)
    )
    nothing = pl.lit(None, pl.String)
    lines = lines.with_columns(code=nothing, category=nothing, stated="replacement")
    lines = lines.with_columns(sounds_replaced=replacing, sounds_planned=planned)
    return (
        classified(lines, work.frame("component_rules"))
        .sort("order", (pl.col("cost") < 0).fill_null(False), "started_at", "file", "line")
        .with_columns(
            order_number=pl.col("order").rank("dense").cast(pl.Int64),
            replacement=pl.coalesce("stated", "map_replacement", "sounds_replaced", False)
            & ~pl.col("details").str.contains(_NOT_DONE).fill_null(False),
        )
    )


def whole_orders(lines: pl.DataFrame) -> pl.DataFrame:
    """One row for each order. Its component is that of its weightiest line that names one."""
    cost, is_named = pl.col("cost"), pl.col("component") != UNASSIGNED
    is_stated = (pl.col("component_source") == "log").fill_null(False)
    weight = (is_named, "replacement", is_stated, cost.fill_null(0), -pl.col("line"))
    currencies = pl.col("currency").filter(cost.is_not_null())
    is_single = currencies.n_unique() <= 1
    return lines.group_by("order_number", maintain_order=True).agg(
        pl.first(
            "order_id", "turbine_id", "farm", "started_at", "message", "file", "member", "line"
        ),
        pl.col("component", "component_source").sort_by(*weight).last(),
        pl.col("replacement").any(),
        ended_at=pl.col("ended_at").filter((cost >= 0).fill_null(True)).max(),
        planned=pl.coalesce(pl.col("planned").first(ignore_nulls=True), pl.first("sounds_planned")),
        labour_h=known_sum("labour_h"),
        cost=pl.when(is_single).then(known_sum("cost")),
        currency=pl.when(is_single).then(currencies.first()),
        is_mixed=~is_single,
        lines=pl.len(),
    )
