// The time for each activity, as stacked bars.
const DURATION_STEPS = [10, 30, 60, 120, 300, 600, 1800, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 4 * DAY];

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
  stepThrough(canvas, 1, () => bars.map((bar, n) => ({
    lines: linesOfBar(bar),
    along: n,
    box: () => ({ x: left + n * slot, y: top, width: slot, height: floor - top }),
  })));
  canvas.onpointermove = (event) => {
    const bar = bars[Math.floor((event.offsetX - left) / slot)];
    tip(event, bar ? linesOfBar(bar) : []);
  };
}

function linesOfBar({ name, seconds }) {
  const topFirst = [...seconds.keys()].filter((activity) => seconds[activity]).reverse();
  const lines = topFirst.map((activity) => `${data.activities[activity]}: ${duration(seconds[activity])}`);
  return [name, ...(lines.length ? lines : ["nothing is known"])];
}
