// Draws one person at a time, so that a large study stays quick. context.py describes the data.
// Times are in seconds, and sizes in pixels.
const HOUR = 3600;
const DAY = 24 * HOUR;
const LONGEST_SHOWN_GAP = 300;
const CLOCK_STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR];
const DURATION_STEPS = [10, 30, 60, 120, 300, 600, 1800, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 4 * DAY];
const LEFT = 112;
const RIGHT = 20;
const BAR = 22;
const INK = "#1f2933";
const QUIET = "#52606d";
const FAINT = "#e4e7eb";
const STRIPES = ["M0 6L6 0", "M0 0L6 6", "M0 2.5H6", "M2.5 0V6"];
const PACKED_COLUMNS = ["day", "stepMs", "lengthMs", "activity", "confidence", "reported"];

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const fills = data.styles.map(fillOf);
const timeline = $("timeline");

let days = [];
// The part of the timeline that is shown, and the part that is being dragged over, from 0 to 1.
let view = { from: 0, to: 1 };
let dragged = null;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const date = (day) => new Date(day * DAY * 1000).toISOString().slice(0, 10);
const weekday = (day) => new Date(day * DAY * 1000).toLocaleDateString("en", { weekday: "short", timeZone: "UTC" });
const dayName = (day) => (day < data.firstRealDay ? `Day ${day + 1}` : `${weekday(day)} ${date(day)}`);

function clock(seconds) {
  const text = new Date(seconds * 1000).toISOString().slice(11, Math.round(seconds) % 60 ? 19 : 16);
  return text === "00:00" && seconds ? "24:00" : text;
}

function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 600 && whole % 60) return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

async function unpackedColumns(packed) {
  const bytes = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
  const inflated = new Response(bytes.stream().pipeThrough(new DecompressionStream("deflate")));
  const numbers = new Int32Array(await inflated.arrayBuffer());
  const rows = numbers.length / PACKED_COLUMNS.length;
  return Object.fromEntries(PACKED_COLUMNS.map((name, n) => [name, numbers.subarray(n * rows, (n + 1) * rows)]));
}

async function daysOf(packed) {
  const columns = await unpackedColumns(packed);
  const found = new Map();
  let startMs = 0;
  columns.day.forEach((day, row) => {
    if (!found.has(day)) found.set(day, { day, windows: [] });
    startMs += columns.stepMs[row];
    found.get(day).windows.push({
      start: startMs / 1000,
      length: columns.lengthMs[row] / 1000,
      activity: columns.activity[row],
      confidence: columns.confidence[row],
      reported: columns.reported[row],
    });
  });
  return [...found.values()].sort((one, other) => one.day - other.day);
}

/** The earliest and the latest time of day that any day has. */
function extent() {
  let first = DAY;
  let last = 0;
  for (const { windows } of days) {
    for (const w of windows) {
      first = Math.min(first, w.start);
      last = Math.max(last, w.start + w.length);
    }
  }
  return { first, last };
}

/** Gives each window its place from 0 to 1: on a clock that all days share, or without the gaps. */
function place() {
  const shared = extent();
  for (const { windows } of days) {
    if ($("cut").checked) placeWithoutGaps(windows);
    else placeOnClock(windows, shared);
  }
  zoom(0, 1);
}

function placeOnClock(windows, { first, last }) {
  for (const w of windows) {
    w.from = (w.start - first) / (last - first);
    w.to = (w.start + w.length - first) / (last - first);
  }
}

/** A window `opens` a stretch if it is the day's first, or comes after a cut. */
function placeWithoutGaps(windows) {
  const gaps = windows.map((w, n) => (n ? w.start - windows[n - 1].start - windows[n - 1].length : 0));
  const cuts = gaps.filter((gap) => gap > LONGEST_SHOWN_GAP);
  const kept = sum(windows.map((w) => w.length)) + sum(gaps.filter((gap) => gap > 0)) - sum(cuts);
  const space = kept * Math.min(0.015, 0.3 / (cuts.length || 1));
  const width = kept + space * cuts.length;
  let at = 0;
  windows.forEach((w, n) => {
    const afterCut = gaps[n] > LONGEST_SHOWN_GAP;
    w.opens = n === 0 || afterCut;
    at += afterCut ? space : Math.max(gaps[n], 0);
    w.from = at / width;
    at += w.length;
    w.to = at / width;
  });
}

/** Clears the canvas, and gives it this height. */
function penFor(canvas, height) {
  // Browsers refuse a canvas of more than about 30,000 pixels a side.
  const scale = Math.min(devicePixelRatio, 30000 / (height || 1));
  canvas.width = canvas.clientWidth * scale;
  canvas.height = height * scale;
  canvas.style.height = `${height}px`;
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  context.font = "12px system-ui, sans-serif";
  return {
    box(fill, x, y, boxWidth, boxHeight) {
      context.fillStyle = fill;
      context.fillRect(x, y, boxWidth, boxHeight);
    },
    say(text, x, y, align) {
      context.fillStyle = QUIET;
      context.textAlign = align;
      context.fillText(text, x, y);
    },
    widthOf: (text) => context.measureText(text).width,
  };
}

function fillOf({ colour, stripes }) {
  if (!stripes) return colour;
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const context = tile.getContext("2d");
  context.fillStyle = colour;
  context.fillRect(0, 0, 6, 6);
  context.strokeStyle = "#fff";
  context.stroke(new Path2D(STRIPES[(stripes - 1) % STRIPES.length]));
  return context.createPattern(tile, "repeat");
}

const rowHeight = () => BAR + ($("cut").checked ? 24 : 9);
const plotWidth = () => timeline.clientWidth - LEFT - RIGHT;
const viewWidth = () => view.to - view.from;
const shareAt = (x) => view.from + clamp((x - LEFT) / plotWidth(), 0, 1) * viewWidth();

function drawTimeline() {
  const cut = $("cut").checked;
  const row = rowHeight();
  const width = plotWidth();
  const height = days.length * row;
  const pen = penFor(timeline, height);
  const axis = penFor($("axis"), cut ? 0 : 18);
  const xOf = (share) => LEFT + clamp((share - view.from) / viewWidth(), 0, 1) * width;
  if (!cut) drawClock(pen, axis, xOf, height);
  days.forEach(({ day, windows }, number) => {
    const floor = (number + 1) * row - 3;
    pen.say(dayName(day), LEFT - 6, floor - 7, "right");
    const shown = windows.filter((w) => xOf(w.to) > xOf(w.from));
    for (const w of shown) drawWindow(pen, w, xOf, floor);
    if (cut) drawStartTimes(pen, shown, windows.filter((w) => w.opens), xOf, floor - BAR - 6);
  });
  if (dragged) {
    const left = xOf(Math.min(dragged.from, dragged.to));
    pen.box("#2563a833", left, 0, Math.abs(xOf(dragged.to) - xOf(dragged.from)), height);
  }
}

function drawClock(pen, axis, xOf, height) {
  const { first, last } = extent();
  const since = first + view.from * (last - first);
  const until = first + view.to * (last - first);
  const step = CLOCK_STEPS.find((seconds) => (plotWidth() * seconds) / (until - since) > 56) ?? 12 * HOUR;
  for (let time = Math.ceil(since / step - 1e-9) * step; time <= until; time += step) {
    const x = xOf((time - first) / (last - first));
    pen.box(FAINT, x, 0, 1, height);
    axis.say(clock(time), x, 13, "center");
  }
}

function drawWindow(pen, w, xOf, floor) {
  // Whole pixels leave no seams between neighbours.
  const left = Math.round(xOf(w.from));
  const width = Math.max(Math.round(xOf(w.to)) - left, 1);
  const height = w.confidence < 0 ? BAR : 4 + ((BAR - 4) * w.confidence) / 100;
  pen.box(fills[w.activity], left, floor - height, width, height);
  if (w.reported) pen.box(INK, left, floor - BAR - 3, width, 2);
}

/** Without a shared clock, each stretch gets its start time, and other windows do where there is room. */
function drawStartTimes(pen, windows, openers, xOf, y) {
  const rightmost = LEFT + plotWidth() - 20;
  let freeFrom = 0;
  for (const w of windows) {
    const left = xOf(w.from);
    if (left < freeFrom || left >= rightmost) continue;
    if (!w.opens && freeFrom > 0) {
      const nextStretch = openers.find((other) => other.from > w.from)?.from ?? Infinity;
      if (left <= freeFrom + 50 || xOf(nextStretch) <= left + 56) continue;
    }
    pen.say(clock(w.start), left, y, "left");
    freeFrom = left + pen.widthOf(clock(w.start)) + 8;
  }
}

function zoom(from, to) {
  const width = clamp(to - from, 1 / 2000, 1);
  const start = clamp((from + to - width) / 2, 0, 1 - width);
  view = { from: start, to: start + width };
  drawTimeline();
}

/** Here 0 and 1 are the ends of what is shown. */
function zoomWithinView(from, to) {
  zoom(view.from + from * viewWidth(), view.from + to * viewWidth());
}

function secondsBy(windows) {
  const seconds = data.activities.map(() => 0);
  for (const w of windows) seconds[w.activity] += w.length;
  return seconds;
}

/** Each of the `bars` has a short `label`, a `name`, and the `seconds` of each activity. */
function drawStacks(canvas, bars) {
  const left = 80;
  const top = 10;
  const floor = 188;
  const slot = Math.min((canvas.clientWidth - left - RIGHT) / bars.length, 70);
  const pen = penFor(canvas, 210);
  const most = Math.max(...bars.map((bar) => sum(bar.seconds)));
  const yOf = (seconds) => floor - (seconds / most) * (floor - top);
  const step = DURATION_STEPS.find((seconds) => most / seconds <= 6) ?? most;
  for (let seconds = 0; seconds <= most; seconds += step) {
    pen.box(FAINT, left, yOf(seconds), slot * bars.length, 1);
    pen.say(duration(seconds).replace(" 00 min", ""), left - 6, yOf(seconds) + 4, "right");
  }
  bars.forEach((bar, n) => {
    let below = 0;
    bar.seconds.forEach((seconds, activity) => {
      const y = yOf(below + seconds);
      if (seconds) pen.box(fills[activity], left + (n + 0.08) * slot, y, 0.84 * slot, yOf(below) - y);
      below += seconds;
    });
    if (n % Math.ceil(44 / slot) === 0) pen.say(bar.label, left + (n + 0.5) * slot, floor + 16, "center");
  });
  canvas.onpointermove = (event) => {
    const bar = bars[Math.floor((event.offsetX - left) / slot)];
    tip(event, bar ? linesOfBar(bar) : []);
  };
}

function linesOfBar({ name, seconds }) {
  const topFirst = [...seconds.keys()].filter((activity) => seconds[activity]).reverse();
  const lines = topFirst.map((activity) => `${data.activities[activity]}: ${duration(seconds[activity])}`);
  return lines.length ? [name, ...lines] : [];
}

function linesOfWindow(day, w) {
  const lines = [data.activities[w.activity], `${dayName(day)}, ${clock(w.start)} to ${clock(w.start + w.length)}`];
  if (w.reported) lines.push("reported by the person");
  else if (w.confidence >= 0) lines.push(`${w.confidence}% confidence`);
  return lines;
}

function linesUnderPointer(event) {
  const row = days[Math.floor(event.offsetY / rowHeight())];
  if (!row || event.offsetX < LEFT - 2) return [];
  const share = shareAt(event.offsetX);
  const twoPixels = (2 * viewWidth()) / plotWidth();
  const within = (slack) => row.windows.find((w) => w.from - slack <= share && share < w.to + slack);
  const found = within(0) ?? within(twoPixels);
  return found ? linesOfWindow(row.day, found) : [];
}

/** Without lines, the tip is hidden. */
function tip(event, lines) {
  const box = $("tip");
  box.hidden = !lines.length;
  box.textContent = lines.join("\n");
  box.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 20), 0)}px`;
  box.style.top = `${Math.min(event.clientY + 14, innerHeight - box.offsetHeight - 4)}px`;
}

function drawAll() {
  const hours = Array.from({ length: 24 }, () => []);
  for (const w of days.flatMap((day) => day.windows)) hours[Math.floor(w.start / HOUR)].push(w);
  const dayBars = days.map(({ day, windows }) => ({
    label: day < data.firstRealDay ? day + 1 : date(day).slice(5),
    name: dayName(day),
    seconds: secondsBy(windows),
  }));
  const hourBars = hours.map((windows, hour) => ({
    label: clock(hour * HOUR),
    name: `${clock(hour * HOUR)} to ${clock((hour + 1) * HOUR)}`,
    seconds: secondsBy(windows),
  }));
  drawTimeline();
  drawStacks($("by-day"), dayBars);
  drawStacks($("by-hour"), hourBars);
}

function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function showTotals(windows) {
  const seconds = secondsBy(windows);
  const reported = secondsBy(windows.filter((w) => w.reported));
  const longestFirst = [...seconds.keys()].filter((n) => seconds[n]).sort((one, other) => seconds[other] - seconds[one]);
  const named = (tag, n) => make(tag, $("swatches").content.children[n].cloneNode(), data.activities[n]);
  const rowOf = (n) => make(
    "tr",
    named("th", n),
    make("td", duration(seconds[n])),
    make("td", `${((100 * seconds[n]) / sum(seconds)).toFixed(1)}%`),
    make("td", reported[n] ? duration(reported[n]) : ""),
  );
  $("legend").replaceChildren(...longestFirst.map((n) => named("span", n)));
  $("totals").replaceChildren(...longestFirst.map(rowOf));
}

async function showPerson(number) {
  days = await daysOf(data.people[number]);
  const windows = days.flatMap((day) => day.windows);
  $("who").selectedIndex = number;
  $("person").textContent = $("who").options[number].textContent;
  showTotals(windows);
  // On a shared clock, sparse days would show only slivers.
  const { first, last } = extent();
  $("cut").checked = sum(secondsBy(windows)) < 0.15 * days.length * (last - first);
  place();
  drawAll();
}

function endDrag(event) {
  if (!dragged) return;
  const from = Math.min(dragged.from, dragged.to);
  const to = Math.max(dragged.from, dragged.to);
  dragged = null;
  if (event.type === "pointerup" && (to - from) / viewWidth() > 0.01) zoom(from, to);
  else drawTimeline();
}

timeline.onpointerdown = (event) => {
  const share = shareAt(event.offsetX);
  dragged = { from: share, to: share };
  timeline.setPointerCapture(event.pointerId);
  timeline.onpointermove(event);
};
timeline.onpointermove = (event) => {
  tip(event, linesUnderPointer(event));
  if (dragged) {
    dragged.to = shareAt(event.offsetX);
    drawTimeline();
  }
};
timeline.onpointerup = endDrag;
timeline.onpointercancel = endDrag;
timeline.ondblclick = () => zoom(0, 1);
$("whole").onclick = () => zoom(0, 1);
$("in").onclick = () => zoomWithinView(0.25, 0.75);
$("out").onclick = () => zoomWithinView(-0.5, 1.5);
$("earlier").onclick = () => zoomWithinView(-0.5, 0.5);
$("later").onclick = () => zoomWithinView(0.5, 1.5);
$("who").onchange = () => showPerson($("who").selectedIndex);
$("cut").onchange = place;
for (const canvas of document.querySelectorAll("canvas")) {
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "mouse") tip(event, []);
  };
}
for (const link of document.querySelectorAll("[data-person]")) {
  link.onclick = () => showPerson(Number(link.dataset.person));
}
onresize = drawAll;
showPerson(0);
