// One person is unpacked at a time, so that a large study stays quick. review.py packs them.
const PACKED_COLUMNS = ["step", "offset", "hasZone", "label", "movement", "shake", "speed", "sensors"];
const MINUTE = 60;
const LONGEST_SHOWN_GAP = 5 * MINUTE;

// The person who is shown. A range of their minutes is { from, to }, without `to` itself.
let shownPerson = -1;
let minutes = [];

/** `given` is the label that a minute came with, and `label` the one that it has now. */
async function minutesOf(person) {
  const columns = await unpackedColumns(person.minutes, PACKED_COLUMNS);
  let time = 0;
  return Array.from(columns.step, (step, row) => {
    time += step * MINUTE;
    return {
      time,
      local: time + columns.offset[row],
      day: Math.floor((time + columns.offset[row]) / DAY),
      offset: columns.hasZone[row] ? columns.offset[row] : null,
      opens: row === 0 || step * MINUTE > LONGEST_SHOWN_GAP,
      given: data.labels[columns.label[row]] ?? "",
      movement: data.labels[columns.movement[row]] ?? "",
      shake: columns.shake[row] / 100,
      speed: columns.speed[row] / 10,
      sensors: columns.sensors[row],
    };
  });
}

/** The number of the first minute that passes the test, which all later ones pass too. */
function firstMinute(test) {
  let low = 0;
  let high = minutes.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(minutes[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The minutes whose middle is in a span of time. */
function rangeOf({ start, end }) {
  const since = (time) => firstMinute((minute) => minute.time + MINUTE / 2 >= time);
  return { from: since(start), to: since(end) };
}

/** A range, cut wherever `differ` says so of a minute and the one before it. */
function runsIn({ from, to }, differ) {
  const runs = [];
  for (let n = from; n < to; n++) {
    if (n === from || differ(minutes[n], minutes[n - 1])) runs.push({ from: n, to: n });
    runs.at(-1).to++;
  }
  return runs;
}

const everything = () => ({ from: 0, to: minutes.length });
const daysShown = () => runsIn(everything(), (one, before) => one.day !== before.day);
const stretchesIn = (range) => runsIn(range, (one, before) => one.opens || one.label !== before.label);
const stretchAt = (n) => stretchesIn(everything()).find(({ to }) => n < to);

function rangeText({ from, to }) {
  const first = minutes[from];
  const last = minutes[to - 1];
  const lastDay = last.day === first.day ? "" : `${dayName(last.day)}, `;
  const zone = first.offset === null && first.day >= data.firstRealDay ? " UTC" : "";
  return `${dayName(first.day)}, ${clock(first.local % DAY)} to ${lastDay}${clock((last.local % DAY) + MINUTE)}${zone}`;
}
