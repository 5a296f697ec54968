// The card with the latest activity and a day's timeline, in which labels are corrected and undone.

import { clock, dayAfter, showDay, stretchOf, today } from "./days.js";
import { onSubmit, open } from "./dialogs.js";
import { $, attempt } from "./dom.js";
import { call, send } from "./requests.js";
import { keepFresh, on, session, thenRefresh } from "./session.js";

let shownToday;

function correct(episode) {
  open($("#correction"), session.status.activities, episode && { from: clock(episode.start), until: clock(episode.end) });
}

const undo = (given) => thenRefresh(async () => void (await call("DELETE", `answers?time=${encodeURIComponent(given.time)}`)));
const turnDay = (count) => thenRefresh(() => void ($("#day").value = dayAfter($("#day").value, count)));

on("refresh", async () => {
  if (!$("#day").value || $("#day").value === shownToday) $("#day").value = today(session.settings.timezone);
  shownToday = today(session.settings.timezone);
  const context = await showDay($("#day").value, { correct, undo });
  $("#now").textContent = context.activity ?? "Nothing yet";
  $("#how-sure").textContent = context.activity
    ? `${context.reported ? "As you said" : `${Math.round(100 * context.confidence)}% sure`}, ${Math.round(context.age_s / 60).toLocaleString()} min ago`
    : "The first minute shows once it has ended.";
});

on("leave", () => void ($("#day").value = ""));

onSubmit($("#correction"), ({ activity, from, until }) => send("corrections", { activity, ...stretchOf($("#day").value, from, until) }), keepFresh);
$("#uncorrect").onclick = attempt(async () => {
  const { from, until } = $("#correction form").elements;
  if (!from.reportValidity() || !until.reportValidity()) return;
  const { minutes } = await call("DELETE", `corrections?${new URLSearchParams(stretchOf($("#day").value, from.value, until.value))}`);
  if (!minutes) return "You have not corrected this stretch. To take back an answer, use its Undo button.";
  $("#correction").close();
  keepFresh();
}, $("#correction .notice"));
$("#relabel").onclick = () => correct();
$("#day-before").onclick = turnDay(-1);
$("#day-after").onclick = turnDay(1);
$("#day").onchange = keepFresh;
