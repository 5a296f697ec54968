// The form in which a stretch of the past is corrected.

import { clock, isFuture, lengthMs, MINUTE_MS, offsetOf, stretchOf } from "./days.js";
import { onSubmit, open } from "./dialogs.js";
import { $, attempt } from "./dom.js";
import { flush, send } from "./queue.js";
import { call } from "./requests.js";
import { keepFresh, session } from "./session.js";

const { from, until } = $("#correction form").elements;

// What was on the screen when the form opened, whatever the page has turned to since.
let subject;

const chosenStretch = () => stretchOf(subject, from.value, until.value);

/** `shown` has the `day`, the `minutes` around it, and whether it `hasSeveralZones`. */
export function correct(shown, row) {
  subject = { ...shown, row };
  open($("#correction"), session.status.activities, row && { from: clock(row.start), until: clock(row.end) });
  describeStretch();
}

function inWords(stretch) {
  const date = (time) => new Date(time.slice(0, 10)).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
  const minutes = lengthMs(stretch) / MINUTE_MS;
  const length = minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  const dates = [...new Set([date(stretch.start), date(stretch.end)])].join(" to ");
  return `${dates}, ${length}${subject.hasSeveralZones ? `, UTC${offsetOf(stretch.start)}` : ""}`;
}

function describeStretch() {
  try {
    $("#stretch").textContent = from.value && until.value ? inWords(chosenStretch()) : "";
  } catch (error) {
    $("#stretch").textContent = error.message;
  }
}

from.oninput = until.oninput = describeStretch;

onSubmit($("#correction"), ({ activity }) => {
  const stretch = chosenStretch();
  if (isFuture(stretch.end)) throw new Error("The end is in the future. You can label only what has happened.");
  return send("corrections", { activity, ...stretch });
}, keepFresh);

$("#uncorrect").onclick = attempt(async () => {
  if (!from.reportValidity() || !until.reportValidity()) return;
  await flush(); // or a waiting correction would arrive after its undo
  const { minutes } = await call("DELETE", `corrections?${new URLSearchParams(chosenStretch())}`);
  if (!minutes) return "You have not corrected this stretch. To take back an answer, use its Undo button.";
  $("#correction").close();
  keepFresh();
}, $("#correction .notice"));
