// Minutes lie side by side, so time without readings takes no room.
const FULL_SHAKE = 9;
const FULL_SPEED = 30;
const DAY_ROW = 80;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360];
const TICK_ROOM = 46;
const SELECTION = "#2563a8";

// The labels that were typed come after those that the report came with.
const labels = [...data.labels];

function styleNumber(label) {
  const number = labels.indexOf(label);
  const known = data.labels.length;
  return number < known ? number : known + ((number - known) % (data.styles.length - known));
}

/** Draws a range of minutes across a canvas, in rows. Whole pixels leave no seams. */
function stripOf(pen, range, width) {
  const xOf = (n) => Math.round(((clamp(n, range.from, range.to) - range.from) * width) / (range.to - range.from));
  const box = (fill, { from, to }, y, height) => pen.box(fill, xOf(from), y, Math.max(xOf(to) - xOf(from), 1), height);
  return {
    xOf,
    box,
    band(key, top, height) {
      box("#f5f7fa", range, top, height);
      for (const run of runsIn(range, (one, before) => one[key] !== before[key])) {
        const name = minutes[run.from][key];
        if (!name) continue;
        box(fills[styleNumber(name)], run, top, height);
        // Colours can be alike, so the name is written where it fits.
        const needed = pen.widthOf(name) + 6;
        if (xOf(run.to) - xOf(run.from) < needed + 6) continue;
        pen.box("#fff", xOf(run.from) + 3, top + height / 2 - 7, needed, 14);
        pen.say(name, xOf(run.from) + 6, top + height / 2 + 4, "left");
      }
    },
    corrected(top) {
      for (const run of runsIn(range, (one, before) => one.corrected !== before.corrected)) {
        if (minutes[run.from].corrected) box(INK, run, top, 3);
      }
    },
    // The root lets a fidget show beside a run.
    bars(key, full, floor, height) {
      for (let n = range.from; n < range.to; n++) {
        const value = minutes[n][key];
        const size = 1 + (height - 1) * Math.sqrt(Math.min(value / full, 1));
        if (value >= 0) box(INK, { from: n, to: n + 1 }, floor - size, size);
      }
    },
    cuts(top, floor) {
      const openers = runsIn(range, (one) => one.opens).slice(1);
      if (openers.length > width / 8) return;
      for (const { from } of openers) {
        pen.box("#fff", xOf(from) - 1, top, 3, floor - top);
        for (let y = top; y < floor; y += 4) pen.box(QUIET, xOf(from), y, 1, 2);
      }
    },
    // Each stretch's start comes first. Round times fill the room that is left.
    times(top) {
      const step = TICK_STEPS.find((size) => (size * width) / (range.to - range.from) > TICK_ROOM) ?? 720;
      const openers = runsIn(range, (one) => one.opens);
      const rounds = runsIn(range, (one) => one.local % (step * MINUTE) === 0);
      const taken = [];
      for (const { from } of [...openers, ...rounds]) {
        const x = xOf(from);
        if (x > width - 36 || taken.some((other) => Math.abs(other - x) < TICK_ROOM)) continue;
        taken.push(x);
        pen.box(QUIET, x, top, 1, 4);
        pen.say(clock(minutes[from].local % DAY), x, top + 15, "left");
      }
    },
  };
}

function drawPicture(view, selected) {
  const shown = minutes.slice(view.from, view.to);
  const top = (key) => shown.reduce((most, minute) => Math.max(most, minute[key]), -1);
  const rows = [{ title: "Label", isBand: true, height: 28, draw: (strip, y) => strip.band("label", y, 28) }];
  if (shown.some((minute) => minute.movement)) {
    rows.push({ title: "Movement, by the sensors", isBand: true, height: 20, draw: (strip, y) => strip.band("movement", y, 20) });
  }
  if (top("shake") >= 0) {
    rows.push({ title: `Shaking, up to ${top("shake").toFixed(1)} m/s²`, height: 44, draw: (strip, y) => strip.bars("shake", FULL_SHAKE, y + 44, 44) });
  }
  if (top("speed") >= 0) {
    rows.push({ title: `Speed, up to ${Math.round(3.6 * top("speed"))} km/h`, height: 36, draw: (strip, y) => strip.bars("speed", FULL_SPEED, y + 36, 36) });
  }
  const floor = sum(rows.map((row) => row.height + 22));
  const pen = penFor($("picture"), floor + 20);
  const strip = stripOf(pen, view, $("picture").clientWidth);
  const isInView = selected.from < view.to && selected.to > view.from;
  if (isInView) strip.box(`${SELECTION}22`, selected, 0, floor);
  let y = 22;
  for (const row of rows) {
    row.draw(strip, y);
    if (!row.isBand) strip.cuts(y, y + row.height);
    y += row.height + 22;
  }
  strip.corrected(18);
  strip.times(floor);
  if (isInView) strip.box(SELECTION, selected, 0, 3);
  y = 16;
  for (const row of rows) {
    pen.say(row.title, 0, y, "left");
    y += row.height + 22;
  }
}

function drawDays() {
  const days = daysShown();
  const pen = penFor($("days"), days.length * DAY_ROW);
  days.forEach((day, number) => {
    const top = number * DAY_ROW;
    const strip = stripOf(pen, day, $("days").clientWidth);
    pen.say(dayName(minutes[day.from].day), 0, top + 15, "left");
    strip.corrected(top + 18);
    strip.band("label", top + 22, 18);
    strip.bars("shake", FULL_SHAKE, top + 60, 20);
    strip.cuts(top + 40, top + 60);
    strip.times(top + 60);
  });
}

/** The minute under the pointer, in a canvas that shows this range. */
function minuteAt(event, { from, to }) {
  return clamp(from + Math.floor((event.offsetX / event.target.clientWidth) * (to - from)), from, to - 1);
}
