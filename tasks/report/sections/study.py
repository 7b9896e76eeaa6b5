"""A study's section: its own charts, then what every study has."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from operator import itemgetter

import polars as pl

from windledger.tasks.report import figures as f
from windledger.tasks.report.findings.finding import Row, capital, percent, sentences
from windledger.tasks.report.visuals import Chart, Key, Listing, Result, Section, Source, Visual
from windledger.tasks.studies import package_of
from windledger.tasks.wording.phrases import input_words, number, probability, spoken
from windledger.tasks.wording.subjects import summed_up

_ORIGINS = {"observed": f.BLUE, "benchmark": f.GREEN, "assumed": f.AMBER}
# By measure: its name, and the unit of money that it is in. Other main results are shares.
MoneyMeasures = Mapping[str, tuple[str, str]]


def study_section(source: Source, study: Row) -> Section:
    name = study["study"]
    visuals: list[Visual] = []
    money: MoneyMeasures = {}
    if study["finding"]:
        package = package_of(study["kind"])
        own = import_module(f"{package}.charts")
        visuals += own.charts(replace(source, package=package), name)
        money = own.MONEY_MEASURES
    if swings := source.ask("sensitivity", study=name):
        visuals.append(_sensitivity(swings, money, source.currency))
    if (choices := source.ask("choices", study=name)).frame.height > 1:
        visuals.append(_choices(choices))
    scenarios = source.ask("scenarios", study=name, measures=list(money))
    if len(scenarios.split("scenario")) > 1:
        visuals.append(_scenarios(scenarios, money, source.currency))
    visuals[1:] = sorted(visuals[1:], key=lambda visual: visual.wide)
    inputs = [row | {"shown": _shown(row)} for row in source.ask("study_inputs", study=name).rows]
    title = ": ".join(filter(None, (study["title"], study["scope_id"]))) if study["title"] else name
    return Section(title, visuals, study, inputs)


def subjects_section(source: Source, file: str, studies: pl.DataFrame) -> Section:
    """A file with `for_each`, with a row for each subject."""
    first = studies.row(0, named=True)
    scope = first["scope"]
    listing = Listing(
        f"Each {scope}",
        f"The table studies has each whole answer, as the study {file}/<{scope}>.",
        source.ask("study_subjects", study=file),
        {
            capital(scope): itemgetter("scope_id"),
            "Advice": itemgetter("recommendation"),
            "Best with probability": lambda row: (
                None if row["probability_best"] is None else probability(row["probability_best"])
            ),
            "Most worth finding out": lambda row: (
                row["most_worth_knowing"] and input_words(row["most_worth_knowing"])
            ),
            "Finding": lambda row: (
                sentences(row["finding"])[0] if row["finding"] else row["message"]
            ),
        },
    )
    head = {"study": file, "status": "ok", "finding": summed_up(studies), "title": first["title"]}
    return Section(first["title"] or file, [listing], dict.fromkeys(first) | head)


def _shown(given: Row) -> str | None:
    if given["value"] is None:
        return given["value_text"] and str(given["value_text"])
    ends = [number(given[end], 5) for end in ("low", "high") if given[end] is not None]
    return number(given["value"], 5) + f" ({' to '.join(ends)})" * bool(ends)


def _measure(
    name: str, values: list[float | None], money: MoneyMeasures, currency: str
) -> tuple[float, str, str]:
    """What to divide a measure's values by, its name in words, and the unit that results."""
    if name in money:
        divisor, unit = f.money_scale(values, currency)
        return divisor, money[name][0], money[name][1].format(unit)
    return 0.01, capital(spoken(name)), "%"


def _sensitivity(swings: Result, money: MoneyMeasures, currency: str) -> Chart:
    rows = swings.rows
    divisor, title, unit = _measure(
        rows[0]["measure"], [*swings["result_low"], *swings["base"]], money, currency
    )
    base, places = rows[0]["base"] / divisor, list(range(len(rows)))
    low, high = (f.scaled(swings[column], divisor) for column in ("result_low", "result_high"))
    spans = [[v for v in (base, *ends) if v is not None] for ends in zip(low, high, strict=True)]
    colours = [_ORIGINS[origin] for origin in swings["origin"]]
    tips = f.hover(
        f"{row['input']}\nLowered: {f.figure(lowered, 4)}\nRaised: {f.figure(raised, 4)}"
        for row, lowered, raised in zip(rows, low, high, strict=True)
    )
    ring = {"color": f.INK, "width": 1.2}
    traces = [
        f.bars([max(span) - min(span) for span in spans], colours)
        | {"base": list(map(min, spans)), "width": 0.24}
        | tips,
        f.dots(low, places, "white", size=8, line=ring) | tips,
        f.dots(high, places, f.INK, size=8, line=ring) | tips,
    ]
    captions = [
        f.caption(
            f.plain(capital(input_words(row["input"])), 48) + " <b>⚑</b>" * row["flips"], place
        )
        for place, row in enumerate(rows)
    ]
    rule = {"type": "line", "x0": base, "x1": base, "yref": "paper", "y0": 0, "y1": 1}
    layout = f.plane(
        f.axis(f"{title} ({unit})", zeroline=False, showgrid=False, ticks="outside", nticks=6),
        f.guide_axis(len(rows)),
        height=f.rows_height(len(rows), 38),
        annotations=captions,
        shapes=[rule | {"layer": "below", "line": {"color": f.MUTED, "width": 1}}],
    )
    keys = [Key(capital(o), colour) for o, colour in _ORIGINS.items() if o in swings["origin"]]
    keys += [Key("Input lowered", f.INK, "ring"), Key("Input raised", f.INK, "circle")]
    moves = dict.fromkeys(
        f"by {percent(change)}" if change else "to the ends of its range"
        for change in swings["change"]
    )
    note = f"Each input is moved {' or '.join(moves)}, one at a time."
    note += " ⚑ marks those that then change the advice." * any(swings["flips"])
    return Chart("What moves the result most", note, swings, traces, layout, keys)


def _choices(choices: Result) -> Listing:
    return Listing(
        "How sure the choice is",
        "The study was decided again on random draws of its uncertain inputs.",
        choices,
        {
            "Choice": lambda row: capital(row["choice"]) + " (advised)" * row["recommended"],
            "Best with probability": lambda row: probability(row["probability_best"]),
        },
        wide=False,
    )


def _scenarios(scenarios: Result, money: MoneyMeasures, currency: str) -> Listing:
    measure = scenarios["measure"][0]
    scenarios = scenarios.where(measure=measure)
    divisor, title, unit = _measure(measure, scenarios["value"], money, currency)
    return Listing(
        "Scenarios",
        f"{title} under the other assumptions that the study's file names.",
        scenarios,
        {
            "Scenario": itemgetter("scenario"),
            "Advice": itemgetter("recommendation"),
            capital(unit): lambda row: row["value"] and row["value"] / divisor,
        },
        wide=False,
    )
