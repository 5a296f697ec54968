// Goes through the suspects, and lets a person choose and relabel any stretch.
const FEWEST_SHOWN = 10;
const MOST_SHOWN = 14 * 24 * 60;
const MOST_LISTED = 200;

let suspectNumber = 0;
let view;
let selected;
let pressed = null;
let queue = Promise.resolve();

const quoted = (label) => `“${label}”`;
const say = (text) => ($("said").textContent = text);
const inputTime = (local) => isoTime(local, null).slice(0, 16);
const setEnabled = (id, enabled) => $(id).setAttribute("aria-disabled", !enabled);

/** Unpacking a person takes a moment, and a quick second key press must wait for it. */
function inTurn(action) {
  return (event) => {
    event?.preventDefault();
    const done = queue.then(() => action(event));
    queue = done.catch(reportError);
  };
}

async function showPerson(number) {
  if (number === shownPerson) return;
  minutes = await minutesOf(data.people[number]);
  shownPerson = number;
  $("who").selectedIndex = number;
  $("each-day").textContent = `Each day of ${data.people[number].user}`;
  showCorrections();
}

function showCorrections() {
  const all = corrections();
  for (const { label } of all) if (label !== data.cleared && !labels.includes(label)) labels.push(label);
  applyCorrections();
  drawDays();
  showCoverage();
  const itemOf = ({ person, start, end, offset, label }) =>
    make("li", `${data.people[person].user}, ${isoTime(start, offset)}, ${duration(end - start)}: ${label === data.cleared ? "no label" : label}`);
  $("count").textContent = `${all.length} ${all.length === 1 ? "correction" : "corrections"}${earlier.length ? ", with those that this report was made with" : ""}`;
  $("edits").replaceChildren(...all.slice(-MOST_LISTED).map(itemOf));
  $("labels").replaceChildren(...labels.map((label) => new Option(label)));
  setEnabled("undo", edits.length > 0);
}

function showCoverage() {
  const rowOf = ({ from, to }) => {
    const own = minutes.slice(from, to);
    const tests = [...data.sensors.map((_, bit) => (minute) => (minute.sensors >> bit) & 1), (minute) => minute.label];
    const cells = tests.map((test) => {
      const count = own.filter(test).length;
      const cell = make("td", count || "–");
      cell.style.background = `rgba(37, 99, 168, ${(0.3 * count) / own.length})`;
      return cell;
    });
    return make("tr", make("th", own[0].day < data.firstRealDay ? dayName(own[0].day) : date(own[0].day)), ...cells);
  };
  $("coverage").replaceChildren(...daysShown().map(rowOf));
}

function showView(from, to) {
  const size = Math.min(clamp(Math.round(to - from), FEWEST_SHOWN, MOST_SHOWN), minutes.length);
  const first = clamp(Math.round((from + to - size) / 2), 0, minutes.length - size);
  view = { from: first, to: first + size };
  drawPicture(view, selected);
  const names = new Set(minutes.slice(view.from, view.to).flatMap((minute) => [minute.label, minute.movement]));
  names.delete("");
  const keyOf = (name) => make("span", $("swatches").content.children[styleNumber(name)].cloneNode(), name);
  $("legend").replaceChildren(...[...names].map(keyOf));
  $("shown").textContent = `${data.people[shownPerson].user}: ${rangeText(view)}`;
  $("stretches").replaceChildren(...stretchesIn(view).slice(0, MOST_LISTED).map(stretchItem));
}

function stretchItem(stretch) {
  const counts = new Map();
  for (const { movement } of minutes.slice(stretch.from, stretch.to)) counts.set(movement, (counts.get(movement) ?? 0) + 1);
  const seen = [...counts].map(([movement, count]) => `${movement || "unknown"} for ${duration(count * MINUTE)}`);
  const link = Object.assign(make("a", rangeText(stretch)), { href: "#label" });
  link.onclick = inTurn(() => {
    select(stretch);
    $("label").focus();
  });
  const { label } = minutes[stretch.from];
  return make("li", link, `: ${label ? `labelled ${quoted(label)}` : "no label"}. The movement is ${seen.join(", ")}.`);
}

function select(range) {
  selected = range;
  $("from").value = inputTime(minutes[range.from].local);
  $("until").value = inputTime(minutes[range.to - 1].local + MINUTE);
  if (view) drawPicture(view, selected);
}

function showAround({ from, to }) {
  const margin = Math.max((to - from) / 2, 15);
  showView(from - margin, to + margin);
}

async function goTo(person, rangeIn) {
  await showPerson(person);
  view = null;
  select(rangeIn());
  showAround(selected);
}

async function showSuspect(number) {
  suspectNumber = clamp(number, 0, data.suspects.length - 1);
  const suspect = data.suspects[suspectNumber];
  await goTo(suspect.person, () => rangeOf(suspect));
  const isDone = minutes.slice(selected.from, selected.to).every((minute) => minute.corrected);
  $("suspect").replaceChildren(
    make("strong", `Suspect ${suspectNumber + 1} of ${data.suspects.length}${isDone ? ", reviewed" : ""}. `),
    `${data.people[suspect.person].user}, ${rangeText(selected)} is labelled ${quoted(suspect.activity)}, but ${suspect.reason}.`,
  );
  $("accept").textContent = `Change to ${quoted(suspect.suggested)}`;
  $("keep").textContent = `Keep ${quoted(suspect.activity)}`;
  setEnabled("previous", suspectNumber > 0);
  setEnabled("next", suspectNumber < data.suspects.length - 1);
}

function relabel(label) {
  const first = minutes[selected.from];
  const end = minutes[selected.to - 1].time + MINUTE;
  edits.push({ person: shownPerson, start: first.time, end, offset: first.offset, label, suspectNumber });
  showCorrections();
  showView(view.from, view.to);
  say(`${rangeText(selected)} now has ${label === data.cleared ? "no label" : `the label ${quoted(label)}`}.`);
}

/** The buttons name the suspect's labels, so they act on it whatever else has been selected. */
async function settleSuspect(key) {
  await showSuspect(suspectNumber);
  relabel(data.suspects[suspectNumber][key]);
  await showSuspect(suspectNumber + 1);
}

/** The minutes between the form's times, if there are any. */
function typedRange() {
  // Where the clocks go back, a time on the wall can be either of two. The selection knows which.
  const edge = (id, kept, keptLocal) => {
    const local = Date.parse(`${$(id).value}Z`) / 1000;
    if (local === keptLocal) return kept;
    const found = minutes.findIndex((minute) => minute.local >= local);
    return found < 0 ? minutes.length : found;
  };
  const from = edge("from", selected.from, minutes[selected.from].local);
  const to = edge("until", selected.to, minutes[selected.to - 1].local + MINUTE);
  return $("from").value && $("until").value && from < to ? { from, to } : null;
}

function relabelTyped(label) {
  const range = typedRange();
  if (!range) return say("There are no readings between these times. Check that the first is before the second.");
  if (!label) return say("Type a label, or choose Clear label.");
  select(range);
  showAround(range);
  relabel(label);
}

async function undo() {
  const edit = edits.pop();
  if (!edit) return say("There is nothing to undo.");
  showCorrections();
  if (data.suspects.length) await showSuspect(edit.suspectNumber);
  await goTo(edit.person, () => rangeOf(edit));
  say(`The change to ${rangeText(selected)} is undone.`);
}

function save() {
  if (!corrections().length) return say("There are no corrections to save yet.");
  download();
  say("corrections.csv is among your downloads.");
}

/** Here 0 and 1 are the ends of what is shown. */
function moveView(from, to) {
  const size = view.to - view.from;
  showView(view.from + from * size, view.from + to * size);
}

const showFirstStretch = (person) => goTo(person, () => stretchAt(Math.max(minutes.findIndex((minute) => minute.label), 0)));

const actions = {
  accept: () => settleSuspect("suggested"),
  keep: () => settleSuspect("activity"),
  previous: () => showSuspect(suspectNumber - 1),
  next: () => showSuspect(suspectNumber + 1),
  earlier: () => moveView(-0.5, 0.5),
  later: () => moveView(0.5, 1.5),
  in: () => moveView(0.25, 0.75),
  out: () => moveView(-0.5, 1.5),
  clear: () => relabelTyped(data.cleared),
  undo,
  save,
};
for (const [id, action] of Object.entries(actions)) $(id).onclick = inTurn(action);
$("relabel").onsubmit = inTurn(() => relabelTyped($("label").value.trim().toLowerCase()));
$("who").onchange = inTurn(() => showFirstStretch($("who").selectedIndex));
// The fields are left as they are, since a time may be half typed.
$("from").onchange = $("until").onchange = inTurn(() => {
  const range = typedRange();
  if (!range) return;
  selected = range;
  showAround(range);
});
onkeydown = (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
  if (isUndo && event.target.tagName !== "INPUT") inTurn(undo)(event);
};
for (const link of document.querySelectorAll("[data-suspect]")) {
  link.onclick = inTurn(async () => {
    await showSuspect(Number(link.dataset.suspect));
    $("review").scrollIntoView();
    $("accept").focus();
  });
}

// A finger may be about to scroll the page, so a press alone selects nothing.
$("picture").onpointerdown = (event) => {
  pressed = { minute: minuteAt(event, view), x: event.offsetX, dragged: false };
  event.target.setPointerCapture(event.pointerId);
};
$("picture").onpointermove = (event) => {
  if (!pressed) return;
  pressed.dragged ||= Math.abs(event.offsetX - pressed.x) > 6;
  const ends = [pressed.minute, minuteAt(event, view)];
  if (pressed.dragged) select({ from: Math.min(...ends), to: Math.max(...ends) + 1 });
};
$("picture").onpointerup = () => {
  if (pressed && !pressed.dragged) select(stretchAt(pressed.minute));
  pressed = null;
};
$("picture").onpointercancel = () => (pressed = null);
$("days").onclick = (event) => {
  const day = daysShown()[Math.floor(event.offsetY / DAY_ROW)];
  if (!day) return;
  select(stretchAt(minuteAt(event, day)));
  showAround(selected);
  $("shown").scrollIntoView();
};
onresize = inTurn(() => {
  drawPicture(view, selected);
  drawDays();
});
inTurn(() => (data.suspects.length ? showSuspect(0) : showFirstStretch(0)))();
