"""Plotly figures as plain dicts, in the report's one style."""

import html
import math
from collections.abc import Iterable, Sequence

from windledger.tasks.report.findings.finding import aligned
from windledger.tasks.report.visuals import Spec
from windledger.tasks.wording.phrases import number

INK, MUTED, RULE, PALE = "#1c2733", "#5b6876", "#e4e9ee", "#b4bfca"
BLUE, AMBER, GREEN, RED = "#2a6496", "#d08a1d", "#3c8d78", "#b5483a"
LIGHT_BLUE, BAND = "#8fb4d3", "#d9e5f0"
SERIES = (BLUE, GREEN, "#8367a8", RED, "#64a9cf", MUTED)

_HEIGHT = 290
_ROW = 26
_LONGEST_LABEL = 20

# What every figure's own layout is laid over.
THEME: Spec = {
    "font": {"size": 12, "color": MUTED},
    "margin": {"l": 4, "r": 12, "t": 8, "b": 4},
    "minreducedheight": 20,
    "showlegend": False,
    "dragmode": False,
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": "white", "bordercolor": PALE, "font": {"color": INK}},
    **{
        name: {
            "automargin": True,
            "gridcolor": RULE,
            "zerolinecolor": PALE,
            "fixedrange": True,
            "exponentformat": "none",
            "separatethousands": True,
            "ticklabelstandoff": 5,
            "title": {"standoff": 10, "font": {"size": 12}},
        }
        for name in ("xaxis", "yaxis")
    },
}


def plain(text: str, longest: int | None = None) -> str:
    """Text that Plotly shows as it is. It would read tags in any label, title or hover text."""
    if longest and len(text) > longest:
        tail = longest // 3
        text = f"{text[: longest - tail - 1]}…{text[-tail:]}"
    return html.escape(text, quote=False)


def hover(texts: Iterable[str]) -> Spec:
    """A text for each point, never a template: that would expand `%{x}` in a user's name."""
    return {"hovertext": [plain(t).replace("\n", "<br>") for t in texts], "hoverinfo": "text"}


def figure(value: float | None, digits: int = 3) -> str:
    return "unknown" if value is None else number(value, digits)


def scaled(values: Iterable[float | None], divisor: float) -> list[float | None]:
    return [None if value is None else value / divisor for value in values]


def money_scale(values: Iterable[float | None], currency: str) -> tuple[float, str]:
    """What to divide these amounts by so that ticks stay short, and the unit that results."""
    largest = max((abs(value) for value in values if value is not None), default=0)
    if largest >= 2e6:
        return 1e6, f"million {currency}"
    return (1e3, f"thousand {currency}") if largest >= 1e4 else (1, currency)


def axis(title: str, **more: object) -> Spec:
    return {"title": {"text": plain(title).replace("\n", "<br>")}, **more}


def whole_axis(title: str, values: Sequence[int]) -> Spec:
    """For years and counts, which have no ticks between them."""
    least = max(1, (max(values) - min(values)) / 7)
    step = next(s for s in (1, 2, 5, 10, 20, math.ceil(least)) if s >= least)
    return axis(title, dtick=step, tick0=0, tickformat="d", showgrid=False, zeroline=False)


def label_axis(labels: Sequence[str], longest: int = _LONGEST_LABEL) -> Spec:
    """Rows 0, 1, … from the top. As categories, labels that look alike would be merged."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [plain(label, longest) for label in labels],
        "range": [len(labels) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "tickfont": {"color": INK},
    }


def guide_axis(rows: int) -> Spec:
    """Rows 0, 1, … from the top, each on a faint line that leads on from its `caption`."""
    ticks = {"tickvals": list(range(rows)), "showticklabels": False}
    return ticks | {"range": [rows - 0.6, -0.7], "zeroline": False, "showgrid": True}


def plane(x: Spec, y: Spec, **more: object) -> Spec:
    return {"height": _HEIGHT, "xaxis": x, "yaxis": y, **more}


def rows_height(rows: int, each: int = _ROW) -> int:
    return 62 + each * rows


def line(x: Sequence[object], y: Sequence[object], colour: str, **style: object) -> Spec:
    stroke = {"color": colour, "width": 2, **style}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": stroke, "hoverinfo": "skip"}


def dots(x: Sequence[object], y: Sequence[object], colour: str, **style: object) -> Spec:
    marker = {"color": colour, "size": 7, **style}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": marker,
        "cliponaxis": False,
    }


def band(x: Sequence[object], low: Sequence[object], high: Sequence[object]) -> Spec:
    outline = line([*x, *reversed(x)], [*low, *reversed(high)], BLUE, width=0)
    return outline | {"fill": "toself", "fillcolor": "rgba(42,100,150,0.17)"}


def bars(values: Sequence[float | None], colour: str | Sequence[str]) -> Spec:
    """Horizontal bars on a `label_axis`."""
    rows = list(range(len(values)))
    return {"type": "bar", "orientation": "h", "x": values, "y": rows, "marker": {"color": colour}}


def caption(text: str, row: float, on: str = "y") -> Spec:
    """A label above a row, for text too long to stand beside it. It must be `plain` already."""
    return {
        "text": text,
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "yref": on,
        "y": row,
        "yanchor": "bottom",
        "yshift": 7,
        "showarrow": False,
        "borderpad": 0,
        "bgcolor": "white",
        "font": {"size": 11, "color": INK},
    }


def ranking(
    labels: Sequence[str],
    values: Sequence[float],
    title: str,
    colour: str | Sequence[str] = BLUE,
    remarks: Sequence[str] = (),
) -> tuple[list[Spec], Spec]:
    """Traces and layout of horizontal bars, each with its value at its end."""
    texts = aligned(values)
    low, high = min(0, *values), max(0, *values)
    room = 0.2 * (high - low) or 1
    tips = [f"{label}: {text}" for label, text in zip(labels, texts, strict=True)]
    if remarks:
        tips = [f"{tip}\n{remark}".strip() for tip, remark in zip(tips, remarks, strict=True)]
    trace = bars(values, colour) | hover(tips)
    trace |= {
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
    }
    x = axis(title, range=[low - 1.5 * room * (low < 0), high + room], nticks=5)
    beside = max(map(len, labels)) <= _LONGEST_LABEL
    layout = plane(x, label_axis(labels), height=rows_height(len(labels)), bargap=0.3)
    if not beside:
        layout["yaxis"] = guide_axis(len(labels)) | {"showgrid": False}
        layout["annotations"] = [caption(plain(text, 50), row) for row, text in enumerate(labels)]
        layout |= {"height": rows_height(len(labels), 38), "bargap": 0.66}
    return [trace], layout


def money_ranking(
    labels: Sequence[str],
    amounts: Sequence[float],
    title: str,
    currency: str,
    colour: str | Sequence[str] = BLUE,
) -> tuple[list[Spec], Spec]:
    """A `ranking` of sums of money; their unit takes the place of `{}` in the title."""
    divisor, unit = money_scale(amounts, currency)
    return ranking(labels, [amount / divisor for amount in amounts], title.format(unit), colour)
