// The card in which the user names their places.

import { clock } from "./days.js";
import { $, attempt, counted, make } from "./dom.js";
import { call } from "./requests.js";
import { keepFresh, on, session } from "./session.js";

const MOST_UNNAMED = 12;

function described(place) {
  const time = place.hours < 1 ? "Under an hour" : counted(Math.round(place.hours), "hour");
  if (place.current) return `${time} so far. You were last seen here.`;
  if (!place.last_seen) return `${time} so far.`;
  const options = { weekday: "long", day: "numeric", month: "short", timeZone: "UTC" };
  const day = new Date(place.last_seen.slice(0, 10)).toLocaleDateString("en-GB", options);
  return `${time} so far, up to ${day} at ${clock(place.last_seen)}.`;
}

function placeForm(place) {
  const guess = place.name || !place.place || place.place === "other" ? "" : `${place.place}?`;
  const input = make("input", "", { value: place.name ?? "", placeholder: guess || "A name…", maxLength: 100 });
  input.setAttribute("aria-label", `The name of place ${place.place_id}`);
  const notice = make("p", "", { className: "quiet", hidden: true, role: "status" });
  const onsubmit = attempt(async () => {
    await call("PUT", `places/${place.place_id}`, { name: input.value });
    keepFresh();
    return "Saved.";
  }, notice);
  const row = make("div", "", { className: "row" }, input, make("button", "Save", { className: "narrow" }));
  return make("form", "", { onsubmit }, make("p", described(place)), row, notice);
}

async function showPlaces() {
  $("#places-hint").textContent = "Loading your places…";
  $("#place-list").replaceChildren();
  const { token } = localStorage;
  const places = await call("GET", "places").catch(() => null);
  if (token !== localStorage.token) return;
  const seenBy = session.status.shares_places ? "The study, and the apps that it serves, see these names." : "The study sees these names.";
  if (!places) $("#places-hint").textContent = "The server cannot be reached. Open this again later.";
  else $("#places-hint").textContent = places.length ? seenBy : "A place shows here from the day after you first stay there.";
  const shown = places?.filter((place, rank) => rank < MOST_UNNAMED || place.name || place.current);
  $("#place-list").replaceChildren(...(shown ?? []).map(placeForm));
}

// The list is drawn only when it is opened, so that no refresh wipes what is being typed.
$("#places").ontoggle = () => $("#places").open && showPlaces();

function close() {
  $("#places").open = false;
  $("#place-list").replaceChildren();
}

on("leave", close);
on("status", () => session.status.readings || close());
