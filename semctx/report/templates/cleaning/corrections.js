// Corrections are { person, start, end, label, offset }. The report may have come with some.
const earlier = data.people.flatMap(({ corrections }, person) => corrections.map((one) => ({ ...one, person, offset: 0 })));
const edits = [];
let savedText = csvOf(corrections());

/** All of them, in order and apart. Where two overlap, the later one holds. */
function corrections() {
  const byPerson = data.people.map(() => []);
  for (const edit of [...earlier, ...edits]) {
    const kept = byPerson[edit.person];
    if (kept.length && kept.at(-1).end > edit.start) {
      const before = kept.filter((one) => one.start < edit.start).map((one) => ({ ...one, end: Math.min(one.end, edit.start) }));
      const after = kept.filter((one) => one.end > edit.end).map((one) => ({ ...one, start: Math.max(one.start, edit.end) }));
      byPerson[edit.person] = [...before, edit, ...after];
    } else {
      kept.push(edit);
    }
  }
  return byPerson.flat();
}

function applyCorrections() {
  for (const minute of minutes) Object.assign(minute, { label: minute.given, corrected: false });
  for (const correction of corrections()) {
    if (correction.person !== shownPerson) continue;
    const label = correction.label === data.cleared ? "" : correction.label;
    const { from, to } = rangeOf(correction);
    for (const minute of minutes.slice(from, to)) Object.assign(minute, { label, corrected: true });
  }
}

/** As in semctx's own files, Z says that the offset is unknown. */
function isoTime(time, offset) {
  const wall = new Date(Math.round((time + (offset ?? 0)) * 1000)).toISOString().replace(/(\.000)?Z/, "");
  return offset === null ? `${wall}Z` : `${wall}${offset < 0 ? "-" : "+"}${clock(Math.abs(offset))}`;
}

/** A quote goes before text that a spreadsheet would run as a formula. semctx takes it off again. */
function textCell(text) {
  const guarded = text !== data.cleared && new RegExp(`^${data.formula}`).test(text) ? `'${text}` : text;
  return `"${guarded.replaceAll('"', '""')}"`;
}

function csvOf(rows) {
  const lineOf = ({ person, start, end, offset, label }) =>
    [textCell(data.people[person].user), isoTime(start, offset), isoTime(end, offset), textCell(label)].join(",");
  return ["user,time,end,corrected_to", ...rows.map(lineOf), ""].join("\n");
}

function download() {
  savedText = csvOf(corrections());
  // Without the byte order mark, Excel garbles letters outside ASCII.
  const href = URL.createObjectURL(new Blob(["\ufeff", savedText], { type: "text/csv" }));
  Object.assign(make("a"), { href, download: "corrections.csv" }).click();
}

onbeforeunload = (event) => {
  if (csvOf(corrections()) !== savedText) event.preventDefault();
};
