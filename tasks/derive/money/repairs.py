"""Matching work orders to incidents, and giving failures what their orders say."""

import polars as pl

from windledger.schemas.components import UNASSIGNED
from windledger.schemas.settings.project import ProjectSettings
from windledger.schemas.tables.money import ORDERS
from windledger.tasks.derive.money.costs import publish_costs
from windledger.tasks.derive.money.orders import order_lines, whole_orders
from windledger.tasks.derive.timeline.local_time import wall_clock
from windledger.tasks.derive.timeline.spans import known_sum
from windledger.tasks.wording.phrases import counted
from windledger.warehouse.workspace import Workspace

_DAYS_AFTER, _DAYS_UNNAMED = 7, 2
_REASONS = {
    "during": "The turbine stood for this failure during the work.",
    "same_part": f"The same part failed within {_DAYS_AFTER} days of the work.",
    "close": f"The turbine failed within {_DAYS_UNNAMED} days of the work, in no other known part.",
    "stop": "The turbine stood during the work, but that stop is no failure.",
    "planned": "It is planned work, and no logged stop lies in its time.",
    "farm": "It is for the farm as a whole.",
    "none": "No logged stop fits it. Its cost and replacement count, but it adds no failure.",
}
_PART, _IS_NAMED = pl.col("component"), pl.col("component") != UNASSIGNED
_LENGTH = pl.col("end") - pl.col("start")


def match_orders(work: Workspace, settings: ProjectSettings) -> None:
    """Correct the drafts `failure_chains` and `all_stops`. The number of failures stays."""
    if not work.snapshot.has("work_orders"):
        return
    lines = order_lines(work, settings)
    # As the table of failures will number them.
    chains = (
        work.frame("failure_chains").with_row_index("failure_id", 1).cast({"failure_id": pl.Int64})
    )
    members = chains.select("failure_id", stop_id="stop_ids").explode("stop_id")
    stops = work.frame("all_stops").join(members, on="stop_id", how="left", maintain_order="left")
    orders = _corrected(_matched(work, whole_orders(lines), chains, stops, settings), stops)
    says = _said_of_failures(orders, chains, stops, settings.currency)
    chains = chains.join(says, on="failure_id", how="left", maintain_order="left")
    repaired = chains.with_columns(
        component=pl.coalesce("ordered_part", "component"),
        replacement=pl.col("replacement") | pl.col("replaced").fill_null(False),
        cost=pl.when(pl.col("is_costed")).then("ordered_cost").otherwise("cost"),
    )
    work.draft("failure_chains", repaired.drop(says.columns))
    work.draft("all_stops", _with_repairs(stops, says).drop(says.columns))
    orders = orders.join(
        repaired.select("failure_id", failed_part="component"), on="failure_id", how="left"
    ).with_columns(component=pl.coalesce(pl.when(_IS_NAMED).then(_PART), "failed_part", _PART))
    orders = work.put(ORDERS, orders.select(ORDERS.names))
    logged = repaired.filter(~pl.col("is_costed").fill_null(False)).drop_nulls("cost")
    publish_costs(work, settings, orders, lines, logged)
    unmatched = orders.filter(rule="none").filter(pl.col("planned").not_())
    if stops.height and unmatched.height > max(2, orders["failure_id"].count()):
        work.notice(
            "orders",
            "warning",
            f"No logged stop fits {counted(unmatched.height, 'corrective order')}, which is most "
            "of them. Check that their dates are those of the work and that the logs cover them.",
        )


def _matched(
    work: Workspace,
    orders: pl.DataFrame,
    chains: pl.DataFrame,
    stops: pl.DataFrame,
    settings: ProjectSettings,
) -> pl.DataFrame:
    last = pl.max_horizontal("started_at", "ended_at")
    clock = wall_clock(last, settings.timezone)
    # A date without a time stands for its whole day.
    end = last + pl.duration(days=(clock == clock.dt.truncate("1d")).cast(pl.Int64), seconds=0)
    end = pl.max_horizontal(end, pl.col("started_at") + pl.duration(seconds=1))
    spans = orders.select(
        "order_number", "turbine_id", "planned", _PART, start="started_at", end=end
    )
    work.register("order_spans", spans)
    stood = stops.filter(pl.col("incident_id").is_not_null() | pl.col("failure_id").is_not_null())
    work.register(
        "incident_spans",
        stood.group_by("turbine_id", "incident_id", "failure_id")
        .agg(pl.min("start"), pl.max("end"), pl.col("cause").sort_by(_LENGTH, "row").last())
        .join(chains.select("failure_id", _PART), on="failure_id", how="left"),
    )
    matches = work.run("order_matches", days_after=_DAYS_AFTER, days_unnamed=_DAYS_UNNAMED)
    unmatched = (
        pl.when(pl.col("turbine_id").is_null())
        .then(pl.lit("farm"))
        .when("planned")
        .then(pl.lit("planned"))
        .otherwise(pl.lit("none"))
    )
    rule = pl.coalesce("rule", unmatched)
    choice = pl.when(pl.col("rivals") > 1).then(pl.format(" Of {} such, it fits best.", "rivals"))
    return orders.join(matches, on="order_number", how="left", maintain_order="left").with_columns(
        rule=rule,
        reason=rule.replace_strict(_REASONS) + choice.fill_null(""),
        planned=pl.coalesce("planned", pl.when(pl.col("failure_id").is_not_null()).then(False)),
    )


def _corrected(orders: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """What the owner says of an incident holds for its repairs too."""
    names = ("corrected_component", "corrected_replacement")
    said = stops.drop_nulls("incident_id").group_by("incident_id").agg(pl.first(*names))
    part, replaced = (pl.when(pl.col("planned").ne_missing(True)).then(name) for name in names)
    return orders.join(said, on="incident_id", how="left", maintain_order="left").with_columns(
        component=pl.coalesce(part, _PART),
        # A replacement that the owner adds is on the incident's own stop.
        replacement=pl.col("replacement") & replaced.fill_null(True),
    )


def _said_of_failures(
    orders: pl.DataFrame, chains: pl.DataFrame, stops: pl.DataFrame, currency: str
) -> pl.DataFrame:
    """An order's own column outranks the log, and its description outranks an alarm's."""
    is_stated = (pl.col("component_source") == "log").fill_null(False)
    weight = (
        _IS_NAMED,
        "replacement",
        is_stated,
        pl.col("cost").fill_null(0),
        -pl.col("order_number"),
    )
    is_foreign = pl.col("is_mixed") | (pl.col("currency") != currency).fill_null(False)
    says = (
        orders.drop_nulls("failure_id")
        .group_by("failure_id")
        .agg(
            pl.col("component", "replacement").sort_by(*weight).last(),
            is_stated=is_stated.sort_by(*weight).last(),
            total=pl.when(~is_foreign.any()).then(known_sum("cost")),
            is_costed=((pl.col("cost") >= 0) | pl.col("is_mixed")).any(),
        )
    )
    source = pl.col("component_source")
    firmness = stops.group_by("failure_id").agg(
        is_corrected=(source == "correction").any(), is_firm=source.is_in(("log", "map")).any()
    )
    logged = chains.select("failure_id", logged_part="component", was_replaced="replacement")
    outranks = ~pl.col("is_corrected") & (
        pl.col("is_stated") | pl.col("replacement") | ~pl.col("is_firm")
    )
    # The part that the log says was replaced stays the one that failed.
    outranks &= (
        pl.col("replacement") | ~pl.col("was_replaced") | (pl.col("logged_part") == UNASSIGNED)
    )
    return (
        says.join(firmness, on="failure_id")
        .join(logged, on="failure_id")
        .select(
            "failure_id",
            "is_costed",
            ordered_part=pl.when(_IS_NAMED & outranks).then(_PART),
            ordered_cost=pl.when(pl.col("total") >= 0).then("total"),
            replaced="replacement",
        )
    )


def _with_repairs(stops: pl.DataFrame, says: pl.DataFrame) -> pl.DataFrame:
    """One part is replaced, in the failure's longest stop, unless the log marks another."""
    longest = pl.col("row") == pl.col("row").sort_by(_LENGTH, "row").last().over("failure_id")
    is_new = (pl.col("replaced") & longest).fill_null(False)
    is_new &= ~pl.col("replacement").any().over("failure_id")
    part = pl.col("ordered_part")
    return stops.join(says, on="failure_id", how="left", maintain_order="left").with_columns(
        component=pl.coalesce(part, _PART),
        component_source=pl.when(part != _PART).then(pl.lit("order")).otherwise("component_source"),
        replacement=pl.col("replacement") | is_new,
        broke=pl.col("broke") | is_new,
    )


def replacements_by_order(work: Workspace) -> pl.DataFrame:
    """Those that no failure holds already, in the form of the stops that replace a part."""
    held = work.frame("failures").filter("replacement")
    return (
        work.frame("orders")
        .filter("replacement")
        .drop_nulls("turbine_id")
        .join(held, on=("failure_id", "component"), how="anti")
        .select(
            "turbine_id",
            "component",
            start="started_at",
            end=pl.max_horizontal("started_at", "ended_at"),
            broke=pl.col("planned").ne_missing(True),
        )
    )
