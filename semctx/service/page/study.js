// The researcher's page. Its token is kept only until the tab is closed.

import { dayAfter } from "./days.js";
import { $, attempt, counted, make, show } from "./dom.js";
import { pastedToken, request } from "./requests.js";

const REFRESH_MS = 60000;
const MOST_DAYS = 120;
const ROWS = { acc: "accelerometer", audio: "sound", gps: "GPS", wifi: "WiFi", labels: "labels" };

const scrolling = (table) => make("div", "", { className: "scrolls" }, table);

function table(header, rows) {
  const cell = (tag) => (value, column) => make(tag, value.toLocaleString(), { className: typeof rows[0]?.[column] === "number" ? "number" : "" });
  const row = (tag, values) => make("tr", "", {}, ...values.map(cell(tag)));
  return scrolling(make("table", "", {}, row("th", header), ...rows.map((values) => row("td", values))));
}

const notices = (problems) => problems.map((problem) => make("p", problem, { className: "notice" }));
const when = (time) => time?.slice(0, 16).replace("T", " ").replaceAll("-", "\u2011") ?? "never"; // a hyphen that does not break

/** Everyone gets the same days, up to today, so that a person who has stopped stands out. */
function studyDays(users) {
  const first = users.flatMap((person) => Object.keys(person.coverage)).sort()[0];
  const days = [];
  for (let day = users.map((person) => person.today).sort().at(-1); day >= first && days.length < MOST_DAYS; day = dayAfter(day, -1)) days.unshift(day);
  return days;
}

function coverage(person, days) {
  const square = (key) => (day) => {
    const minutes = person.coverage[day]?.[key] ?? 0;
    const element = make("td", "", { title: `${day}: ${counted(minutes, "minute")}` });
    element.style.background = minutes ? `hsl(212 64% ${82 - 55 * Math.min(minutes / 1440, 1)}%)` : "#eef1f5";
    return element;
  };
  const weeks = days.filter((_, number) => number % 7 === 0).map((day) => make("th", day.slice(5), { colSpan: 7 }));
  const rows = Object.entries(ROWS).map(([key, name]) => make("tr", "", {}, make("th", name), ...days.map(square(key))));
  return scrolling(make("table", "", { className: "coverage" }, make("tr", "", {}, make("th"), ...weeks), ...rows));
}

function personCard(person, days) {
  const activities = Object.entries(person.activities).map(([name, minutes]) => [name, minutes.served, minutes.reported]);
  const details = activities.length ? [coverage(person, days), table(["Activity", "Minutes served", "Minutes reported"], activities)] : [];
  const facts = make("p", `Gave ${counted(person.answers, "answer")}, and has the ${person.model} model.`, { className: "quiet" });
  return make("section", "", { className: "card" }, make("h2", person.user), facts, ...notices(person.problems), ...details);
}

function attention(study) {
  const count = study.attention.length;
  if (!count) return [make("p", "✓ Nobody needs attention.", { className: "done" })];
  const entry = ({ user, reason }) => make("p", "", { className: "attention" }, make("b", user), reason);
  return [make("h2", `${count} of ${study.users.length} ${count === 1 ? "needs" : "need"} attention`), ...study.attention.map(entry)];
}

function draw(study) {
  const days = studyDays(study.users);
  const urgent = study.attention.map(({ user }) => study.users.find((person) => person.user === user));
  const people = [...new Set([...urgent, ...study.users])];
  const summary = people.map((person) => [person.user, when(person.last_seen), `${person.prompts_answered} of ${person.prompts}`]);
  $("main").replaceChildren(
    make("section", "", { className: "card" },
      make("h1", study.title), ...notices(study.problems), ...attention(study),
      table(["Participant", "Last seen", "Prompts answered"], summary),
      make("p", "Times are each person's own. Below, each square is a day, and the last is today. The darker it is, the more of its minutes have data.", { className: "quiet" })),
    ...people.map((person) => personCard(person, days)),
  );
  $("main").hidden = false;
  for (const squares of document.querySelectorAll(".coverage")) squares.parentElement.scrollLeft = squares.scrollWidth;
}

let drawnAt;

async function refresh() {
  try {
    if (!sessionStorage.token) return;
    draw(await request("GET", "v1/study", { token: sessionStorage.token, patient: true }));
    drawnAt = new Date();
  } catch (error) {
    if (![401, 403].includes(error.status)) throw new Error(error.message + (drawnAt ? ` This is the study as it was at ${drawnAt.toTimeString().slice(0, 5)}.` : ""));
    sessionStorage.removeItem("token");
    drawnAt = null;
    throw error.status === 401 ? new Error("This token is not valid.") : error;
  } finally {
    $("#loading").hidden = true;
    $("main").hidden = !drawnAt;
    $("#sign-in").hidden = !!drawnAt;
  }
}

$("#sign-in").onsubmit = attempt((event) => {
  const text = event.target.elements.token.value;
  event.target.reset();
  sessionStorage.token = pastedToken(text);
  show($("#message"), "Loading…");
  return refresh();
});
setInterval(() => sessionStorage.token && attempt(refresh)(), REFRESH_MS);
attempt(refresh)();
