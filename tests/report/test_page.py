"""The demo's report, as a browser shows it."""

import html
import json
import re

import pytest

from windledger.tasks.wording.phrases import input_words

CHARTS = """() => [...document.querySelectorAll(".chart")].map((chart) => ({
    title: chart.getAttribute("aria-label"),
    section: chart.closest("section").querySelector(".kicker, h2").textContent,
    marks: [...chart.querySelectorAll(".point, .js-line, .hm image")]
        .filter((mark) => mark.getBoundingClientRect().width > 0).length,
    axes: [...chart.querySelectorAll(".infolayer [class*=title] text")].map((t) => t.textContent),
    width: chart.querySelector("svg").getBoundingClientRect().width,
    room: chart.clientWidth,
}))"""

# Labels that leave their chart, or cover another label.
CLASHES = """() => [...document.querySelectorAll(".chart")].flatMap((chart) => {
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll("text")]
        .map((text) => [text.textContent, text.getBoundingClientRect()])
        .filter(([text, box]) => text && box.width);
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
    return labels.filter(([, a], i) =>
        a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 3 ||
        labels.slice(0, i).some(([, b]) =>
            shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 3)
    ).map(([text]) => `${chart.getAttribute("aria-label")}: ${text}`);
})"""

FITTED = """() => [...document.querySelectorAll(".chart")]
    .every((chart) => chart.layout.width === chart.clientWidth)"""


def report_of(project):
    return project.path / "report.html"


@pytest.fixture(scope="module")
def shown(demo, open_report):
    return open_report(report_of(demo))


def test_every_chart_is_drawn_without_an_error_or_a_request(demo, shown):
    page, errors, requests = shown
    charts = page.evaluate(CHARTS)
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [report_of(demo).as_uri()]
    assert [chart["title"] for chart in charts if not chart["marks"]] == []
    sensitivity = "What moves the result most"
    assert {
        ("Failures", "Failure rate and downtime by component"),
        ("Availability", "Availability by turbine and month"),
        ("Losses", "Lost energy by kind of stop"),
        ("Lifetimes", "Gearbox: how long it lasts"),
        ("Wind", "Wind speed at Simulated Heath"),
        ("Wind", "Wind rose of Simulated Bank"),
        ("Power curves", "Power curve of Simulated V66"),
        ("Study · monitoring", "Net present value over the years"),
        ("Study · offshore", "Life-cycle cost"),
        ("Study · sizing", "Cost against farm size"),
        ("Study · topology", "What more money buys: the Pareto front"),
        ("Study · repowering", "Cost and availability over age"),
        ("Fleet budget", "Budget for the next five years"),
        *(
            (f"Study · {name}", sensitivity)
            for name in demo.sql("FROM studies WHERE scope IS NULL")["study"]
        ),
    } <= {(chart["section"], chart["title"]) for chart in charts}


def test_axes_have_units(shown):
    counts = re.compile(r"Year|Month|Turbines|Years of use|Failures ?a turbine-year")
    for chart in shown[0].evaluate(CHARTS):
        assert chart["axes"] or "rose" in chart["title"]
        for title in chart["axes"]:
            assert re.search(r"\(.+\)$", title) or counts.fullmatch(title), chart["title"]


def test_the_page_opens_with_the_stored_findings(demo, shown):
    text = " ".join(shown[0].inner_text("#findings").split())
    findings = demo.sql("FROM findings")
    assert set(findings["topic"]) == {"fleet", "action", "cost", "trend", "study", "change", "data"}
    for study, sentence in findings.select("study", "sentence").iter_rows():
        assert sentence.removeprefix(f"{study}: ") in text


@pytest.mark.parametrize("width", [1200, 375])
def test_no_label_is_cut_or_covered(shown, width):
    page, errors, _ = shown
    page.set_viewport_size({"width": width, "height": 900})
    page.wait_for_function(FITTED, timeout=120_000)
    assert page.evaluate(CLASHES) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert errors == []


def test_charts_are_redrawn_to_fit_the_paper(shown):
    page = shown[0]
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    charts = page.evaluate(CHARTS)
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    scales = [chart["width"] / chart["room"] for chart in charts]
    assert max(scales) == pytest.approx(min(scales), rel=0.01)
    assert max(chart["width"] for chart in charts) < 703  # A4 less its margins, in CSS pixels.


def figures_of(project):
    return re.findall(r"<figure.*?</figure>", report_of(project).read_text(), re.S)


def test_each_visual_shows_a_query_that_runs_as_it_stands(demo):
    figures = figures_of(demo)
    assert len(figures) > 25
    for figure in figures:
        query = html.unescape(re.search(r"<pre>(.*?)</pre>", figure, re.S)[1])
        assert demo.sql(query).height, query


def test_the_bars_are_the_failures_counted_afresh(demo):
    spec = json.loads(re.search(r'json">(.*?)</script>', figures_of(demo)[0])[1])
    rates, downtimes = (trace["x"] for trace in spec["data"] if trace["type"] == "bar")
    row = spec["layout"]["yaxis"]["ticktext"].index("Gearbox")
    count, hours, years = demo.sql(
        "SELECT count(*), sum(downtime_h), (SELECT sum(turbine_years) FROM exposure) "
        "FROM failures WHERE component = 'gearbox'"
    ).row(0)
    assert (rates[row], downtimes[row]) == pytest.approx((count / years, hours / years))


def test_assumed_inputs_are_marked(demo):
    page = report_of(demo).read_text()
    assumed = demo.sql("FROM study_inputs WHERE origin = 'assumed'").height
    assert page.count('<span class="origin assumed">assumed</span>') == assumed > 0


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("groups[rotor].investment", "Investment (rotor)"),
        ("wind: mean_speed_ms", "Mean wind speed"),
        ("components.gearbox[*].planned_cost", "Gearbox planned cost"),
        ("components.gearbox[v1.2].lifetime: gearbox scale_years", "Gearbox life (v1.2)"),
        ("subsystems[turbines].versions[*].capacity_mw", "Capacity (turbines)"),
        ("groups[1].downtime_h_per_year: gearbox failure_rate_per_year", "Gearbox failure rate"),
        ("groups[2].repair_cost: repair_cost", "Repair cost (group 2)"),
        ("demand.levels_mw", "Demand levels"),
    ],
)
def test_inputs_are_named_in_words(key, label):
    assert input_words(key) == label.lower()
