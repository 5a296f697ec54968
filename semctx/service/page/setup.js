// The steps that set a phone up.

import { $, attempt, copy } from "./dom.js";
import { subscribe } from "./notifications.js";
import { on, session } from "./session.js";

const RECENT_S = 600, LONGEST_DOZE_S = 86400;

const isArriving = () => session.status.readings > 0 && (session.status.last_push_age_s ?? Infinity) < (session.status.dozes ? LONGEST_DOZE_S : RECENT_S);
// In a Safari tab, the token is offered for the Home Screen.
const hasStepLeft = () => !$("#notify").hidden || !$("#copy-token").hidden;
export const waitsForReadings = () => !!session.status && $("#setup").open && !isArriving();

on("start", (pushToken) => {
  $("#push-url").value = new URL(`v1/push?token=${pushToken}`, location);
  $("#setup").open = !isArriving();
  subscribe().then(() => ($("#setup").open ||= hasStepLeft()));
});

on("status", () => {
  const arriving = isArriving();
  $("#arrival").textContent = arriving ? "✓ Your readings are arriving." : "Waiting for your readings…";
  $("#arrival").className = arriving ? "done" : "quiet";
});

$("#notify").onclick = attempt(async () => void (await subscribe({ ask: true })));
$("#copy").onclick = attempt(() => copy($("#push-url").value));
$("#copy-token").onclick = attempt(() => copy(localStorage.token));
