// The ways in: an invitation's link, and a token.

import { $, attempt } from "./dom.js";
import { isIphone } from "./notifications.js";
import { request } from "./requests.js";
import { screen, signIn, update } from "./session.js";
import { phoneZone } from "./settings.js";

async function offerJoining(code) {
  const invitation = await request("POST", "invitation", { body: { code } });
  $("#join h1").textContent = document.title = invitation.title;
  $("#invited").textContent = `You are invited to take part as ${invitation.user}.`;
  $("#consent").textContent = invitation.consent;
  const platform = $("#join").elements.platform;
  platform.value = isIphone ? "ios" : "android";
  $("#join").onsubmit = attempt(async () => {
    const body = { code, consent: invitation.consent, settings: { platform: platform.value, timezone: phoneZone() } };
    const { token } = await request("POST", "join", { body });
    history.replaceState(null, "", location.pathname);
    scrollTo(0, 0);
    return signIn(token);
  });
  screen("#join");
}

export async function arrive() {
  const code = new URLSearchParams(location.hash.slice(1)).get("join");
  try {
    return await (code ? offerJoining(code) : update());
  } catch (error) {
    if (code) await update();
    if (!(code && error.status === 410 && localStorage.token)) throw error; // they have joined already
  }
}

$("#sign-in").onsubmit = attempt((event) => {
  const token = event.target.elements.token.value.trim();
  event.target.reset();
  if (!/^[ -~]+$/.test(token)) throw new Error("This token is not valid.");
  return signIn(token);
});
