// Figures from the server, drawn in place with Plotly, and their PNG and SVG downloads.
"use strict";

const CONFIG = { modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]] };

// Plotly is large and the first screen has no figure, so the page does not wait for it.
const plotlyLoaded = new Promise((loaded) => (window.Plotly ? loaded() : addEventListener("load", loaded)));

async function drawChart(chart) {
  await plotlyLoaded;
  const plot = chart.querySelector(".plot");
  // A hidden figure has no size. It is drawn when it gets one.
  if (!chart.shown || !plot.offsetWidth) return;
  const first = !plot.drawn;
  await Figures.draw(plot, chart.shown, { ...CONFIG, displayModeBar: chart.closest(".prior") ? false : "hover" });
  if (first) plot.on("plotly_afterplot", () => shadeGoals(chart));
  shadeGoals(chart);
  revealGoals(chart);
}

// Under a host's <base>, Plotly names its clipping paths by the page's address, and they fail when that changes.
document.addEventListener("address-changed", () => {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    if (!plot._context?._baseUrl) continue;
    plot._context._baseUrl = "";
    for (const part of plot.querySelectorAll("[clip-path]")) part.setAttribute("clip-path", part.getAttribute("clip-path").replace(/^url\('.*(#.*)'\)$/, "url($1)"));
  }
});

const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => requestAnimationFrame(() => drawChart(target.closest(".chart")))));

class ChartBinding extends Shiny.OutputBinding {
  find(scope) {
    return $(scope).find(".chart");
  }

  renderValue(chart, value) {
    const drawn = Boolean(value?.data);
    chart.shown = drawn ? { ...value, reach: value.layout.xaxis?.range?.[1] } : null;
    chart.classList.toggle("empty", !drawn);
    // The server has escaped all of this text.
    chart.querySelector(".sentence").innerHTML = value?.message ?? value?.sentence ?? "";
    if (!drawn) return;
    chart.querySelector("h2").innerHTML = value.title;
    resizing.observe(chart.querySelector(".plot"));
    return drawChart(chart);
  }

  renderError(chart, error) {
    this.renderValue(chart, null);
    chart.querySelector(".sentence").textContent = error.message;
  }
}
Shiny.outputBindings.register(new ChartBinding(), "escgoal.chart");

/** A download stands alone, so it carries the title, the sentence, any warning and the goals. */
delegate("click", ".chart .save", (button) => {
  const chart = button.closest(".chart");
  const plot = chart.querySelector(".plot");
  const lines = chart.shown.caption.flatMap((text) => text.match(/\S.{0,135}(?=\s|$)|\S+/g) ?? []);
  const layout = structuredClone(plot.layout);
  const below = 70 + 18 * lines.length;
  Object.assign(layout, {
    font: { ...layout.font, size: 13 },
    title: { text: chart.shown.title, x: 0.01, y: 1, yanchor: "top", pad: { t: 14 } },
    margin: { l: 80, r: 30, t: 100, b: below },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.05, yanchor: "bottom", traceorder: "normal" },
    shapes: [...(layout.shapes ?? []), ...goalShapes(chart)],
  });
  const caption = { xref: "paper", yref: "paper", x: 0, y: 0, xshift: -60, yshift: -56, xanchor: "left", yanchor: "top" };
  layout.annotations = [...(layout.annotations ?? []), { ...caption, text: lines.join("<br>"), align: "left", showarrow: false }];
  const data = Figures.asPlaced(plot).map((trace) => ({ ...trace, showlegend: trace.showlegend && chart.shown.layout.showlegend }));
  const filename = chart.querySelector("h2").textContent.toLowerCase().match(/[\p{L}\d]+/gu).join("-").slice(0, 80);
  const size = { width: 1000, height: Math.max(420, plot.offsetHeight) + below + 100, scale: button.dataset.format === "png" ? 2 : 1 };
  Plotly.downloadImage({ data, layout }, { format: button.dataset.format, filename, ...size });
});
