// Each day as a bar of activities, over bands of places and sounds.
const LONGEST_SHOWN_GAP = 300;
const CLOCK_STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR];
const BAR = 22;
const BAND = 7;

const timeline = $("timeline");
// The part of the timeline that is shown, and the part that is being dragged over, from 0 to 1.
let view = { from: 0, to: 1 };
let dragged = null;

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
function layOut() {
  const shared = extent();
  for (const { windows } of days) {
    if ($("cut").checked) placeWithoutGaps(windows);
    else placeOnClock(windows, shared);
  }
  zoom(0, 1);
  stepThrough(timeline, days.length, stopsOfDay);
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

const heightOfBand = (names) => (names.length ? BAND + 1 : 0);
const bandHeight = () => heightOfBand(places) + heightOfBand(sounds);
const rowHeight = () => BAR + bandHeight() + ($("cut").checked ? 24 : 9);
const plotWidth = () => timeline.clientWidth - LEFT - RIGHT;
const viewWidth = () => view.to - view.from;
const xOf = (share) => LEFT + clamp((share - view.from) / viewWidth(), 0, 1) * plotWidth();
const shareAt = (x) => view.from + clamp((x - LEFT) / plotWidth(), 0, 1) * viewWidth();

function drawTimeline() {
  const cut = $("cut").checked;
  const row = rowHeight();
  const height = days.length * row;
  const pen = penFor(timeline, height);
  const axis = penFor($("axis"), cut ? 0 : 18);
  if (!cut) drawClock(pen, axis, height);
  days.forEach(({ day, windows }, number) => {
    const floor = (number + 1) * row - 3 - bandHeight();
    pen.say(dayName(day), LEFT - 6, floor - 7, "right");
    const shown = windows.filter((w) => xOf(w.to) > xOf(w.from));
    for (const w of shown) drawWindow(pen, w, floor);
    drawPlaces(pen, shown, floor + 1);
    drawSounds(pen, shown, floor + 1 + heightOfBand(places));
    if (cut) drawStartTimes(pen, shown, windows.filter((w) => w.opens), floor - BAR - 6);
  });
  if (dragged) {
    const left = xOf(Math.min(dragged.from, dragged.to));
    pen.box("#2563a833", left, 0, Math.abs(xOf(dragged.to) - xOf(dragged.from)), height);
  }
}

function drawClock(pen, axis, height) {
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

function drawWindow(pen, w, floor) {
  // Whole pixels leave no seams between neighbours.
  const left = Math.round(xOf(w.from));
  const width = Math.max(Math.round(xOf(w.to)) - left, 1);
  const height = w.confidence < 0 ? BAR : 4 + ((BAR - 4) * w.confidence) / 100;
  pen.box(fills[w.activity], left, floor - height, width, height);
  if (w.reported) pen.box(INK, left, floor - BAR - 3, width, 2);
}

/** A white line parts two places of one colour. */
function drawPlaces(pen, windows, top) {
  windows.forEach((w, n) => {
    if (w.place < 0) return;
    const left = Math.round(xOf(w.from));
    pen.box(places[w.place].fill, left, top, Math.max(Math.round(xOf(w.to)) - left, 1), BAND);
    const before = windows[n - 1];
    if (before?.place === w.place && before.placeId !== w.placeId) pen.box("#fff", left - 1, top, 1, BAND);
  });
}

function drawSounds(pen, windows, top) {
  for (const w of windows.filter((each) => each.sound >= 0)) {
    const left = Math.round(xOf(w.from));
    pen.box(sounds[w.sound].fill, left, top, Math.max(Math.round(xOf(w.to)) - left, 1), BAND);
  }
}

/** Without a shared clock, each stretch gets its start time, and other windows do where there is room. */
function drawStartTimes(pen, windows, openers, y) {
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

function linesOfWindow(day, w) {
  const lines = [data.activities[w.activity], `${dayName(day)}, ${clock(w.start)} to ${clock(w.start + w.length)}`];
  if (w.place >= 0) lines.push(`${places[w.place].name}${w.placeId < 0 ? "" : ` (place ${w.placeId})`}`);
  if (w.sound >= 0) lines.push(`sound: ${sounds[w.sound].name}`);
  if (!w.observed) lines.push("filled in between readings");
  if (w.reported) lines.push("reported by the person");
  else if (w.confidence >= 0) lines.push(`${Math.round(w.confidence)}% confidence`);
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

/** Windows in a row that show the same, as one window with their mean confidence. */
function stretchesOf(windows) {
  const stretches = [];
  for (const w of windows) {
    const last = stretches.at(-1);
    const alike = last && ["activity", "place", "placeId", "sound", "reported"].every((key) => last[key] === w[key]);
    if (!alike || w.start - last.start - last.length > LONGEST_SHOWN_GAP) {
      stretches.push({ ...w, count: 1 });
      continue;
    }
    last.count += 1;
    last.confidence += (w.confidence - last.confidence) / last.count;
    last.observed ||= w.observed;
    last.length = w.start + w.length - last.start;
    last.to = w.to;
  }
  return stretches;
}

function stopsOfDay(number) {
  const { day, windows } = days[number];
  return stretchesOf(windows).map((stretch) => ({
    lines: linesOfWindow(day, stretch),
    along: stretch.start,
    box() {
      if (stretch.to <= view.from || stretch.from >= view.to) zoom(stretch.from, stretch.from + viewWidth());
      const x = xOf(stretch.from);
      return { x, y: number * rowHeight(), width: xOf(stretch.to) - x, height: rowHeight() };
    },
  }));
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
