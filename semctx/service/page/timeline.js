// The card with the latest activity, and one day's rows and answers.

import { correct } from "./correcting.js";
import { clock, DAY_MS, dayAfter, MINUTE_MS, offsetOf, timeAt, today } from "./days.js";
import { $, ignoreSecondTap, make } from "./dom.js";
import { call } from "./requests.js";
import { keepFresh, on, session, thenRefresh } from "./session.js";

const FURTHEST_ZONE_MS = 14 * 60 * MINUTE_MS;

let shownDay, shownToday, lastAsked = 0, lastShown = 0;

/** The served minutes and the corrected ones, in order. A corrected one may have no readings. */
function withCorrections(history, corrections) {
  const minutes = new Map(history.map((minute) => [Date.parse(minute.time), minute]));
  for (const { start, end, activity, colour } of corrections) {
    for (let ms = Date.parse(start); ms < Date.parse(end); ms += MINUTE_MS) {
      const minute = minutes.get(ms) ?? { time: timeAt(ms, offsetOf(start)), isEmpty: true };
      if (!minute.label) minutes.set(ms, { ...minute, label: activity, colour });
    }
  }
  return [...minutes].sort(([a], [b]) => a - b).map(([, minute]) => minute);
}

/** Neighbouring minutes that read the same. A row never runs into another time zone. */
function rowsOf(minutes) {
  const rows = [];
  for (const minute of minutes) {
    const text = minute.label ? `${minute.label} ✓${minute.isEmpty ? " (no readings)" : ""}` : minute.activity;
    const end = timeAt(Date.parse(minute.time) + MINUTE_MS, offsetOf(minute.time));
    const last = rows.at(-1);
    if (last?.end === minute.time && last.text === text) last.end = end;
    else rows.push({ start: minute.time, end, text, colour: minute.colour });
  }
  return rows;
}

function rowButton(shown, row) {
  const zone = shown.hasSeveralZones ? [make("small", `UTC${offsetOf(row.start)}`)] : [];
  const button = make("button", "", { onclick: () => correct(shown, row) },
    make("time", `${clock(row.start)}–${clock(row.end)}`, {}, ...zone), make("span", row.text));
  button.style.borderLeftColor = row.colour;
  return button;
}

function answerRow(answer) {
  const undo = thenRefresh(async () => {
    await call("DELETE", `answers?time=${encodeURIComponent(answer.time)}`);
    ignoreSecondTap();
    row.remove();
  });
  const row = make("div", "", { className: "row" },
    make("time", clock(answer.time)),
    make("span", [answer.activity, answer.location].filter(Boolean).join(", ")),
    make("button", "Undo", { className: "narrow", onclick: undo }));
  return row;
}

function drawDay(day, minutes, answers) {
  const ofDay = (entry) => entry.time.startsWith(day);
  const rows = rowsOf(minutes.filter(ofDay)).reverse();
  const shown = { day, minutes, hasSeveralZones: new Set(rows.map((row) => offsetOf(row.start))).size > 1 };
  $("#timeline-hint").textContent = rows.length ? "Tap a row to correct it. ✓ marks what you said." : "This day has no readings.";
  $("#timeline").replaceChildren(...rows.map((row) => rowButton(shown, row)));
  $("#relabel").hidden = !rows.length;
  $("#relabel").onclick = () => correct(shown);
  $("#answers").replaceChildren(...answers.filter(ofDay).map(answerRow));
  $("#answers-title").hidden = !$("#answers").children.length;
  shownDay = day;
}

function howSure(context) {
  if (!context.activity) return "The first minute shows once it has ended.";
  if (!context.observed && !context.confidence) return "Your phone has been silent for too long to tell.";
  const sure = context.reported ? "As you said" : `${Math.round(100 * context.confidence)}% sure`;
  const when = context.observed ? `${Math.round(context.age_s / 60).toLocaleString()} min ago` : "with no new position";
  return `${sure}, ${when}${context.place && context.place !== "other" ? ` · ${context.place}` : ""}`;
}

function drawLatest(context) {
  $("#now").textContent = context.activity ?? "Nothing yet";
  $("#how-sure").textContent = howSure(context);
}

/** The old rows go at once, so that none is ever shown under another day's date. */
function turnTo(day) {
  $("#day").value = day;
  if (day === shownDay) return;
  drawDay(null, [], []);
  $("#timeline-hint").textContent = "Loading this day…";
}

on("refresh", async () => {
  const now = today(session.settings.timezone);
  if (!$("#day").value || $("#day").value === shownToday) turnTo(now);
  shownToday = now;
  const day = $("#day").value;
  const asked = ++lastAsked;
  const [since, until] = [-FURTHEST_ZONE_MS, DAY_MS + FURTHEST_ZONE_MS].map((ms) => new Date(Date.parse(day) + ms).toISOString());
  const query = new URLSearchParams({ since, until });
  const paths = [`context?${query}&wait_s=2`, `answers?${query}`, `corrections?${query}`];
  const [context, answers, corrections] = await Promise.all(paths.map((path) => call("GET", path)));
  if (asked < lastShown) return; // a newer reply has overtaken it
  lastShown = asked;
  drawLatest(context);
  if (day === $("#day").value) drawDay(day, withCorrections(context.history, corrections), answers);
});

on("offline", () => {
  if (!shownDay) $("#timeline-hint").textContent = "This day will be shown when the server can be reached.";
});

const turnBy = (count) => () => {
  turnTo(dayAfter($("#day").value || today(session.settings.timezone), count));
  keepFresh();
};
$("#day-before").onclick = turnBy(-1);
$("#day-after").onclick = turnBy(1);
$("#day").onchange = turnBy(0);
