// The card that asks what the user is doing.

import { clock } from "./days.js";
import { onSubmit, open } from "./dialogs.js";
import { $, counted, ignoreSecondTap, show } from "./dom.js";
import { dismiss } from "./notifications.js";
import { queued, send } from "./queue.js";
import { call } from "./requests.js";
import { keepFresh, on, session, tell, thenRefresh } from "./session.js";

const LONGEST_ANSWER_S = 3600;

let openedAt;

async function answer(labels, answering_s) {
  show($("#thanks"));
  await send("answers", { ...labels, answering_s, prompt_id: session.status.prompt_id });
  Object.assign(session.status, { prompt: null, last_answer: labels }); // until the server's next word
  show($("#thanks"), `✓ Thank you for your answer at ${new Date().toTimeString().slice(0, 5)}.`);
  await tell("status");
}

on("status", () => {
  const { status } = session;
  const waiting = queued().filter((entry) => entry.path === "answers").map((entry) => entry.body);
  const asked = !!status.prompt && !waiting.some((answer) => answer.prompt_id === status.prompt_id);
  if (asked) show($("#thanks"));
  const last = waiting.at(-1) ?? status.last_answer;
  document.title = (asked ? "(?) " : "") + status.title;
  $("#who").textContent = `${status.user} · ${status.model} model · ${counted(status.readings, "reading")}`;
  $("#prompt").hidden = !asked;
  $("#guesses").hidden = asked || !session.settings;
  $("#snoozing").hidden = !!status.snoozed_until || !(asked || status.readings);
  show($("#wake"), status.snoozed_until && `Snoozed until ${clock(status.snoozed_until)}. End it now`);
  $("#same").hidden = !last;
  $("#same span").textContent = [last?.activity, last?.location, last?.companions && `with ${last.companions}`].filter(Boolean).join(", ");
  $("#same").onclick = thenRefresh(async () => {
    // It claims only the shortest duration, since the activity may have been taken up again.
    await answer({ activity: last.activity, location: last.location, companions: last.companions, duration: "0 - 3" }, 0);
    ignoreSecondTap();
  });
  $("#ask").className = last ? "" : "main";
  show($("#problem"), status.problem);
});

on("refresh", () => void (session.status.prompt || dismiss()));

const snooze = (minutes) => thenRefresh(async () => void (await call("POST", "snooze", { minutes })));

onSubmit($("#questions"), (labels) => answer(labels, Math.min(Math.max(Date.now() - openedAt, 0) / 1000, LONGEST_ANSWER_S)), keepFresh);
$("#ask").onclick = () => {
  openedAt = Date.now();
  open($("#questions"), session.status.activities);
};
for (const button of $("#snoozing").children) button.onclick = snooze(Number(button.dataset.minutes));
$("#wake").onclick = snooze(0);
