(() => {
  const PAPER = { wide: 900, half: 434 };
  const CONFIG = { displayModeBar: false, typesetMath: false };
  const theme = JSON.parse(document.getElementById("theme").textContent);
  theme.font.family = getComputedStyle(document.body).fontFamily;
  const charts = [...document.querySelectorAll(".chart")];
  let printing = false;

  function draw(chart) {
    const wide = chart.parentElement.classList.contains("wide");
    const width = printing ? PAPER[wide ? "wide" : "half"] : chart.clientWidth;
    if (chart.layout?.width === width) return;
    const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
    Plotly.newPlot(chart, data, { ...layout, width, template: { layout: theme } }, CONFIG).then(
      () => (chart.dataset.drawn = ""),
    );
  }

  // One at a time, so that the findings can be read and scrolled meanwhile.
  const drawInTurn = () => charts.forEach((chart) => setTimeout(draw, 0, chart));

  // A browser lays out the paper without telling scripts its width, and does not wait for them.
  addEventListener("beforeprint", () => {
    printing = true;
    charts.forEach(draw);
  });
  addEventListener("afterprint", () => {
    printing = false;
    drawInTurn();
  });
  addEventListener("resize", drawInTurn);
  drawInTurn();
})();
