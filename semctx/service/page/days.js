// Days and stretches of them. Times are those of the user's own clock at that moment.

export const MINUTE_MS = 60000, DAY_MS = 1440 * MINUTE_MS;
const HOUR_MS = 60 * MINUTE_MS, LONGEST_NIGHT_MS = 16 * HOUR_MS;

export const clock = (time) => time.slice(11, 16);
export const offsetOf = (time) => time.slice(-6);
export const dayAfter = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
export const today = (timeZone) => new Date().toLocaleDateString("sv", { timeZone: timeZone ?? "UTC" });

const offsetMs = (offset) => -Date.parse(`1970-01-01T00:00:00${offset}`);
export const timeAt = (ms, offset) => new Date(ms + offsetMs(offset)).toISOString().slice(0, 19) + offset;
export const lengthMs = ({ start, end }) => Date.parse(end) - Date.parse(start);
export const isFuture = (time) => Date.parse(time) > Date.now() + MINUTE_MS;

/** The offsets in which the user's clock has shown this time, by the minutes nearest to it. */
function fittingOffsets(wall, minutes) {
  const fits = (offset) => {
    const away = (minute) => Math.abs(Date.parse(minute.time) - Date.parse(wall + offset));
    return offsetOf(minutes.reduce((best, minute) => (away(minute) < away(best) ? minute : best)).time) === offset;
  };
  return [...new Set(minutes.map((minute) => offsetOf(minute.time)))].filter(fits);
}

/** A tapped row keeps its own time zone, and follows only the hour of summer time. */
function instantOf(wall, minutes, row) {
  const fitting = fittingOffsets(wall, minutes);
  if (row) {
    const own = offsetOf(row.start);
    const near = fitting.find((offset) => Math.abs(offsetMs(offset) - offsetMs(own)) <= HOUR_MS);
    return wall + (fitting.includes(own) ? own : near ?? own);
  }
  const past = fitting.filter((offset) => !isFuture(wall + offset));
  if (past.length > 1) throw new Error(`Your clock showed ${clock(wall)} twice on this day. Cancel, and tap the row that you mean.`);
  if (!fitting.length) throw new Error(`Your clock skipped ${clock(wall)} on this day. Choose another time.`);
  return wall + (past[0] ?? fitting[0]);
}

/** The start and end of a stretch of the day. It may run over either midnight. */
export function stretchOf({ day, minutes, row }, from, until) {
  const between = (first, last) => ({
    start: instantOf(`${dayAfter(day, first)}T${from}:00`, minutes, row),
    end: instantOf(`${dayAfter(day, last)}T${until}:00`, minutes, row),
  });
  const backwards = new Error("The end must be after the start.");
  if (from < until || until === "00:00") {
    const stretch = between(0, from < until ? 0 : 1);
    if (lengthMs(stretch) <= 0) throw backwards;
    return stretch;
  }
  const night = between(0, 1);
  if (lengthMs(night) > LONGEST_NIGHT_MS) throw backwards;
  const meansLastNight = row ? Date.parse(row.end) <= Date.parse(night.start) && clock(row.start) < until : isFuture(night.end);
  return meansLastNight ? between(-1, 0) : night;
}
