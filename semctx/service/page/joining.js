// The ways in: an invitation's link, and a token.

import { $, attempt, make, show } from "./dom.js";
import { isIphone } from "./notifications.js";
import { pastedToken, request } from "./requests.js";
import { keepFresh, on, screen, signIn, update } from "./session.js";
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
  show($("#message"), sessionStorage.message); // left by signing out
  sessionStorage.removeItem("message");
  try {
    await (code ? offerJoining(code) : update());
  } catch (error) {
    if (code) await keepFresh();
    const hasJoined = code && error.status === 410 && localStorage.token;
    if (!hasJoined) show($("#message"), error.message);
  }
}

$("#sign-in").onsubmit = attempt((event) => {
  const text = event.target.elements.token.value;
  event.target.reset();
  return signIn(pastedToken(text));
});

/** Whom to ask for a new link. The address is kept on the phone, for when it is offline. */
export async function showContact() {
  const draw = () => {
    const address = localStorage.contact;
    for (const element of document.querySelectorAll(".contact")) {
      element.replaceChildren(address ? make("a", address, { href: `mailto:${address}` }) : "the person who invited you");
    }
  };
  draw();
  const study = await request("GET", "contact").catch(() => null);
  if (study) localStorage.contact = study.contact ?? "";
  draw();
}

on("signIn", showContact);
on("start", () => void showContact());
