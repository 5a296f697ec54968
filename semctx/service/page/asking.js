// The card that asks what the user is doing.

import { clock } from "./days.js";
import { onSubmit, open } from "./dialogs.js";
import { $, attempt, counted, show } from "./dom.js";
import { dismiss } from "./notifications.js";
import { call, queued, send } from "./requests.js";
import { keepFresh, on, session, thenRefresh } from "./session.js";

const LONGEST_ANSWER_S = 3600;

let openedAt;

function answer(labels, answering_s) {
  return send("answers", { ...labels, answering_s, time: new Date().toISOString(), prompt_id: session.status.prompt_id });
}

on("status", () => {
  const { status } = session;
  const waiting = queued().filter((entry) => entry.path === "answers").map((entry) => entry.body);
  const asked = !!status.prompt && !waiting.some((answer) => answer.prompt_id === status.prompt_id);
  const last = waiting.at(-1) ?? status.last_answer;
  document.title = (asked ? "(?) " : "") + status.title;
  $("#who").textContent = `${status.user} · ${status.model} model · ${counted(status.readings, "reading")}`;
  $("#prompt").hidden = !asked;
  $("#guesses").hidden = asked || !session.settings;
  $("#snoozing").hidden = !!status.snoozed_until || !(asked || status.readings);
  show($("#wake"), status.snoozed_until && `Snoozed until ${clock(status.snoozed_until)}. End it now`);
  $("#same").hidden = !last;
  $("#same span").textContent = [last?.activity, last?.location, last?.companions && `with ${last.companions}`].filter(Boolean).join(", ");
  $("#same").onclick = attempt(async () => {
    // It claims only the shortest duration, since the activity may have been taken up again.
    await answer({ activity: last.activity, location: last.location, companions: last.companions, duration: "0 - 3" }, 0);
    await keepFresh();
    return "Thank you.";
  });
  $("#ask").className = last ? "" : "main";
  show($("#queued"), queued().length && `${counted(queued().length, "label")} will be sent when the server can be reached.`);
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
