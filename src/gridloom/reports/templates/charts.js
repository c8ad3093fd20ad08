// Draws the figures that charts/ described. All charts over time show the same span.

const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif";
const NUMBERS = { separatethousands: true, exponentformat: "none" };
const AXIS = {
  automargin: true, fixedrange: true, gridcolor: "#e8ecef", linecolor: "#9aa5b0", tickcolor: "#9aa5b0",
  zerolinecolor: "#9aa5b0", ...NUMBERS,
  title: { standoff: 8, font: { size: 12, color: "#5b6875" } },
};
const TEMPLATE = {
  layout: {
    font: { family: FONT, size: 12, color: "#1c2733" },
    margin: { l: 64, r: 12, t: 10, b: 40 },
    xaxis: { ...AXIS, showgrid: false, zeroline: false, showline: true, ticks: "outside", ticklen: 4 },
    yaxis: { ...AXIS, ticklabelstandoff: 4 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1, bgcolor: "#fff", bordercolor: "#9aa5b0", font: { color: "#1c2733" } },
    annotationdefaults: { showarrow: false, font: { size: 11, color: "#5b6875" } },
    bargap: 0.3,
  },
  data: {
    heatmap: [{ colorbar: { thickness: 12, outlinewidth: 0, ...NUMBERS, title: { ...AXIS.title, side: "right" } } }],
  },
};
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const OVER_TIME = ["stack", "steps", "levels", "roster"];
// Over a longer span, stacked steps are thinner than a pixel and blur into one another.
const LONGEST_STACK = 45 * DAY;
const LETTER = 7, SMALLEST_TICK = 16, LEGEND_ROW = 19, NARROW = 480; // in pixels

let span = horizon;
if (time?.focus !== undefined) {
  const moment = edges[Math.min(Math.floor((time.focus * HOUR) / time.step), edges.length - 2)];
  // Two days lead up to the step, so that what it starts is not cut off by the end of a week.
  const start = Math.max(Math.min(Math.floor(moment / DAY) * DAY - 2 * DAY, horizon[1] - WEEK), horizon[0]);
  span = [start, Math.min(start + WEEK, horizon[1])];
}
const isWhole = () => span[0] <= horizon[0] && span[1] >= horizon[1];

async function resolved(figure) {
  const { data, layout } = structuredClone(figure);
  for (const trace of data) {
    for (const key of ["x", "y", "z"]) {
      if (trace[key]?.series !== undefined) trace[key] = await seriesOf(trace[key]);
    }
  }
  if (figure.kind === "roster") data[0].z = await Promise.all(data[0].z.map(seriesOf));
  if (figure.kind === "days") {
    Object.assign(data[0], byDay(data[0].z));
    // A column is a whole day, so there are no ticks within one.
    if (horizon[1] - horizon[0] <= 4 * DAY) layout.xaxis.dtick = time.dated ? DAY : 1;
  }
  if (OVER_TIME.includes(figure.kind)) fitToSpan(figure.kind, data, layout);
  return { data, layout: { height: 320, template: TEMPLATE, ...layout } };
}

function fitToSpan(kind, data, layout) {
  const daily = ["stack", "roster"].includes(kind) && span[1] - span[0] > LONGEST_STACK && time.step < DAY;
  let x;
  for (const trace of data) {
    if (kind === "roster") {
      const rows = trace.z.map((values) => points(values, span, { daily }));
      Object.assign(trace, { x: rows[0].x.map(toAxis), z: rows.map((row) => row.y.slice(0, -1)) });
      continue;
    }
    const shown = points(trace.y, span, { levels: kind === "levels", daily });
    trace.x = x ??= shown.x.map(toAxis);
    trace.y = trace.stackgroup === "below" ? shown.y.map((value) => -value) : shown.y;
    trace.line.shape = kind === "levels" ? "linear" : "hv";
  }
  if (daily && kind === "roster") layout.yaxis.title = { text: "Share of each day" };
  else if (daily) layout.yaxis.title.text += ", mean of each day";
  if (!isWhole()) delete layout.yaxis.range;
  layout.hovermode = kind === "roster" ? "closest" : "x unified";
  layout.uirevision = "legend";
  layout.xaxis = {
    type: time.dated ? "date" : "linear",
    title: { text: time.dated ? time.zone && `Time in ${time.zone}` : "Hour" },
    hoverformat: time.dated ? (daily ? "%a %-d %b %Y" : "%a %-d %b %Y, %H:%M") : ",.8~r",
    range: span.map(toAxis),
    fixedrange: false,
    uirevision: `${span}`,
  };
}

// Upright bars share the width that there is: long names wrap, and what would overlap is left to hovering.
function fitToWidth(layout, width) {
  const { tickvals, ticktext } = layout.xaxis, room = (width - 80) / tickvals.length;
  const every = Math.ceil(SMALLEST_TICK / room), kept = (_, place) => place % every === 0;
  const letters = Math.floor(room / LETTER), line = new RegExp(`\\S.{0,${letters - 1}}(?= |$)|\\S+`, "g");
  const wrapped = (name) => (letters < 8 ? name : (name.match(line) ?? []).join("<br>"));
  Object.assign(layout.xaxis, { tickvals: tickvals.filter(kept), ticktext: ticktext.filter(kept).map(wrapped) });
  if (layout.annotations?.some(({ text }) => text.length * LETTER > room + LETTER)) layout.annotations = [];
}

async function drawOne(plot) {
  const figure = packed.figures[plot.dataset.figure];
  const state = OVER_TIME.includes(figure.kind) ? `${span}` : "once";
  if (plot.dataset.drawn === state) return Plotly.Plots.resize(plot);
  const { data, layout } = await resolved(figure);
  if (data[0].orientation === "v") fitToWidth(layout, plot.clientWidth);
  // On a phone a legend's entries stand one above the other, and would take the chart's own height.
  if (plot.clientWidth < NARROW && layout.showlegend !== false) layout.height += LEGEND_ROW * Math.max(data.length - 3, 0);
  await Plotly.react(plot, data, layout, CONFIG);
  if (!plot.dataset.drawn) listen(plot, figure);
  plot.dataset.drawn = state;
}

function listen(plot, figure) {
  if (OVER_TIME.includes(figure.kind)) {
    plot.on("plotly_doubleclick", () => zoom(horizon));
    plot.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) zoom(plot.layout.xaxis.range.map(fromAxis));
    });
  }
  plot.on("plotly_click", ({ points: [point] }) => {
    if (point.data.meta === "links" && point.customdata) location.href = point.customdata;
  });
}

// One drawing at a time, with a pause after each chart so that the page stays responsive.
let drawing = Promise.resolve(), waiting = 0;
function drawVisible() {
  waiting++;
  document.body.ariaBusy = "true";
  drawing = drawing
    .then(async () => {
      for (const plot of document.querySelectorAll(".plot")) {
        if (plot.offsetParent === null) continue;
        await drawOne(plot);
        await new Promise((done) => setTimeout(done));
      }
    })
    .catch(console.error)
    .then(() => (document.body.ariaBusy = `${--waiting > 0}`));
}

function zoom([from, to]) {
  const length = Math.min(Math.max(to - from, time.step), horizon[1] - horizon[0]);
  const start = Math.min(Math.max(from, horizon[0]), horizon[1] - length);
  span = [start, start + length];
  document.dispatchEvent(new Event("zoomed"));
  drawVisible();
}

// The chart as it is now shown, with its title, which the page keeps outside the plot.
function save(plot, name) {
  const title = { text: packed.figures[plot.dataset.figure].title, x: 0.01, y: 1, yanchor: "top", pad: { t: 10 } };
  const legendHeight = plot.querySelector(".legend")?.getBoundingClientRect().height ?? 0;
  const layout = { ...structuredClone(plot.layout), title, margin: { t: 44 + legendHeight } };
  return Plotly.downloadImage(
    { data: plot.data, layout },
    { format: "svg", filename: name, width: plot.clientWidth, height: plot.layout.height + 34 },
  );
}
