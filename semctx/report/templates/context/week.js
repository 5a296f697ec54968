// The usual week: each half hour's share of the activities, over a band with its commonest place.
const SLOT = HOUR / 2;
const SLOTS = DAY / SLOT;
const WEEK_BAR = 26;
const WEEK_ROW = WEEK_BAR + BAND + 8;
const WEEK_TOP = 20;
const FEWEST_DAYS_FOR_A_WEEK = 7;
const A_MONDAY = 4; // in days since 1970

/** For each weekday from Monday and each slot, the seconds by activity and by place. */
function usualWeek() {
  const emptySlot = () => ({ activities: data.activities.map(() => 0), places: places.map(() => 0) });
  const week = Array.from({ length: 7 }, () => Array.from({ length: SLOTS }, emptySlot));
  for (const { day, windows } of days) {
    for (const w of windows) {
      const end = w.start + w.length;
      for (let slot = Math.floor(w.start / SLOT); slot * SLOT < end && slot < SLOTS; slot++) {
        const seconds = Math.min(end, (slot + 1) * SLOT) - Math.max(w.start, slot * SLOT);
        const totals = week[(day - A_MONDAY) % 7][slot];
        totals.activities[w.activity] += seconds;
        if (w.place >= 0) totals.places[w.place] += seconds;
      }
    }
  }
  return week;
}

function drawWeek() {
  $("usual").hidden = days.length < FEWEST_DAYS_FOR_A_WEEK || days[0].day < data.firstRealDay;
  if ($("usual").hidden) return;
  const canvas = $("week");
  const week = usualWeek();
  const pen = penFor(canvas, WEEK_TOP + 7 * WEEK_ROW);
  const slotWidth = (canvas.clientWidth - LEFT - RIGHT) / SLOTS;
  const xOfSlot = (slot) => Math.round(LEFT + slot * slotWidth);
  const labelEvery = slotWidth > 9 ? 6 : 12;
  for (let slot = 0; slot <= SLOTS; slot += labelEvery) pen.say(clock(slot * SLOT), xOfSlot(slot), 13, "center");
  week.forEach((slots, number) => {
    const floor = WEEK_TOP + number * WEEK_ROW + WEEK_BAR;
    pen.say(weekday(A_MONDAY + number), LEFT - 6, floor - 8, "right");
    slots.forEach((totals, slot) => drawSlot(pen, totals, xOfSlot(slot), xOfSlot(slot + 1) - xOfSlot(slot), floor));
  });
  stepThrough(canvas, week.length, (number) => week[number].map((totals, slot) => ({
    lines: linesOfSlot(number, slot, totals),
    along: slot,
    box: () => ({ x: xOfSlot(slot), y: WEEK_TOP + number * WEEK_ROW, width: slotWidth, height: WEEK_BAR + BAND }),
  })));
  canvas.onpointermove = (event) => {
    const number = Math.floor((event.offsetY - WEEK_TOP) / WEEK_ROW);
    const slot = Math.floor((event.offsetX - LEFT) / slotWidth);
    tip(event, week[number]?.[slot] ? linesOfSlot(number, slot, week[number][slot]) : []);
  };
}

function drawSlot(pen, totals, left, width, floor) {
  const whole = sum(totals.activities);
  let top = floor;
  totals.activities.forEach((seconds, activity) => {
    if (!seconds) return;
    const height = (WEEK_BAR * seconds) / whole;
    top -= height;
    pen.box(fills[activity], left, top, width, height);
  });
  const most = Math.max(0, ...totals.places);
  if (most > whole - sum(totals.places)) pen.box(places[totals.places.indexOf(most)].fill, left, floor + 1, width, BAND);
}

function linesOfSlot(number, slot, totals) {
  const whole = sum(totals.activities);
  const shares = (seconds, names) => names
    .map((name, n) => ({ name, percent: Math.round((100 * seconds[n]) / whole) }))
    .filter(({ percent }) => percent > 0)
    .sort((one, other) => other.percent - one.percent)
    .map(({ name, percent }) => `${name}: ${percent}%`);
  const when = `${weekday(A_MONDAY + number)}, ${clock(slot * SLOT)} to ${clock((slot + 1) * SLOT)}`;
  const names = places.map((place) => place.name);
  return whole ? [when, ...shares(totals.activities, data.activities), ...shares(totals.places, names)] : [when, "nothing is known"];
}
