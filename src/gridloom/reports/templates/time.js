// The page's series and time axis, as charts/store.py packed them. Times are milliseconds of the local clock.

const HOUR = 3600e3, DAY = 24 * HOUR, WEEK = 7 * DAY;
const packed = JSON.parse(document.getElementById("data").textContent);
const time = packed.time;

const edges = time ? [time.start] : [];
for (const [count, length] of time?.runs ?? []) {
  for (let i = 0; i < count; i++) edges.push(edges.at(-1) + length);
}
const horizon = [edges[0], edges.at(-1)];

async function unpack(encoded) {
  const bytes = Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const n = planes.length / 3;
  const bits = new Uint32Array(n).map((_, i) => (planes[i] << 8) | (planes[n + i] << 16) | (planes[2 * n + i] << 24));
  return Array.from(new Float32Array(bits.buffer));
}

const unpacked = [];
const seriesOf = (reference) => (unpacked[reference.series] ??= unpack(packed.series[reference.series]));

// Dates go to plotly as text: it would shift numbers by the reader's own time zone.
const toAxis = (ms) => (time.dated ? new Date(ms).toISOString().slice(0, 19) : ms / HOUR + 1);

function fromAxis(value) {
  if (!time.dated) return (value - 1) * HOUR;
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = value.match(/[\d.]+/g).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute, second);
}

function stepAt(ms) {
  let low = 0, high = edges.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= ms) low = middle;
    else high = middle - 1;
  }
  return low;
}

// The points of a series between two times. A value holds to the end of its step; a level is reached there.
function points(values, [from, to], { levels, daily }) {
  const first = stepAt(from), last = stepAt(to - 1);
  if (levels) {
    const start = Math.max(first - 1, 0);
    return { x: edges.slice(start + 1, last + 2), y: values.slice(start, last + 1) };
  }
  const x = [], y = [];
  const dayOf = (step) => Math.floor(edges[step] / DAY);
  let step = first;
  while (daily && step > 0 && dayOf(step - 1) === dayOf(first)) step--;
  while (step <= last) {
    const start = step;
    let sum = values[step++];
    while (daily && step < values.length && dayOf(step) === dayOf(start)) sum += values[step++];
    x.push(edges[start]);
    y.push(sum / (step - start));
  }
  return { x: [...x, edges[step]], y: [...y, y.at(-1)] };
}

// A series as rows of the time of day by columns of days. An hour that the clocks skip stays blank.
function byDay(values) {
  const slots = Math.min(Math.max(Math.round(DAY / time.step), 24), 96), slot = DAY / slots;
  const days = [];
  for (let day = Math.floor(horizon[0] / DAY); day * DAY < horizon[1]; day++) days.push(day);
  const rows = Array.from({ length: slots }, (_, row) => row * slot);
  const cell = (start) => {
    const first = stepAt(start), last = stepAt(start + slot - 1);
    const covering = values.slice(first, last + 1).filter((_, i) => {
      const edge = edges[first + i];
      return edge < start + slot && edge + time.step > start;
    });
    return covering.length ? covering.reduce((a, b) => a + b) / covering.length : null;
  };
  return {
    x: time.dated ? [...days, days.at(-1) + 1].map((day) => toAxis(day * DAY)) : days.map((day) => day + 1),
    y: [...rows, DAY].map((ms) => ms / HOUR),
    z: rows.map((row) => days.map((day) => cell(day * DAY + row))),
    text: rows.map((row) => Array(days.length).fill(new Date(row).toISOString().slice(11, 16))),
  };
}

function weeks() {
  const found = [];
  for (let start = Math.floor(horizon[0] / DAY) * DAY; start < horizon[1]; start += WEEK) {
    const date = new Date(start).toLocaleDateString("en-GB", { timeZone: "UTC", dateStyle: "medium" });
    found.push({
      name: time.dated ? `Week from ${date}` : `Week from hour ${start / HOUR + 1}`,
      span: [Math.max(start, horizon[0]), Math.min(start + WEEK, horizon[1])],
    });
  }
  return found;
}
