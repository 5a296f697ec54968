// One person is unpacked at a time, so that a large study stays quick. context.py packs them.
const PACKED_COLUMNS = ["day", "stepMs", "lengthMs", "activity", "confidence", "reported", "observed", "place", "placeId", "sound"];

// The person who is shown.
let days = [];
let places = [];
let sounds = [];

async function daysOf(person) {
  const columns = await unpackedColumns(person.windows, PACKED_COLUMNS);
  const activities = person.activities.map((name) => data.activities.indexOf(name));
  const found = new Map();
  let startMs = 0;
  columns.day.forEach((day, row) => {
    if (!found.has(day)) found.set(day, { day, windows: [] });
    startMs += columns.stepMs[row];
    found.get(day).windows.push({
      start: startMs / 1000,
      length: columns.lengthMs[row] / 1000,
      activity: activities[columns.activity[row]],
      confidence: columns.confidence[row],
      reported: columns.reported[row],
      observed: columns.observed[row],
      place: columns.place[row],
      placeId: columns.placeId[row],
      sound: columns.sound[row],
    });
  });
  return [...found.values()].sort((one, other) => one.day - other.day);
}
