// The choice between the study's apps, and the link that sets OwnTracks up.

import { $, make } from "./dom.js";
import { on, session } from "./session.js";

const ABOUT = {
  "Sensor Logger": "Tells best how you move, but uses much of the battery.",
  OwnTracks: "Sends your position and the id of your WiFi, and is light on the battery.",
};

let chosen;
export const chosenApp = () => chosen;

/** Both the Android and the iOS app read these names. Neither takes commands from the server. */
function ownTracksLink(token) {
  const configuration = {
    _type: "configuration",
    mode: 3, // HTTP
    url: new URL("v1/owntracks", location).href,
    auth: true,
    usePassword: true,
    username: "semctx", // Android sends no password without a name
    password: token,
    deviceId: "phone",
    tid: "me",
    encryptionKey: "",
    monitoring: 1, // significant changes
    locatorDisplacement: 100,
    locatorInterval: 60,
    extendedData: true, // for the speed and the joined network
    cmd: false,
  };
  return `owntracks:///config?inline=${encodeURIComponent(btoa(JSON.stringify(configuration)))}`;
}

function choose(app) {
  chosen = app;
  for (const step of $("#setup").querySelectorAll("[data-app]")) step.hidden = step.dataset.app !== app;
  for (const button of $("#apps").querySelectorAll("button")) button.setAttribute("aria-pressed", button.value === app);
  $("#about-app").textContent = ABOUT[app];
}

function appButton(app) {
  return make("button", app, { value: app, onclick: () => choose((localStorage.app = app)) });
}

on("start", (pushToken) => {
  const { apps, dozes, readings } = session.status;
  const inUse = readings && (dozes ? "OwnTracks" : "Sensor Logger");
  $("#owntracks-link").href = ownTracksLink(pushToken);
  $("#apps").hidden = apps.length < 2;
  $("#apps .choices").replaceChildren(...apps.map(appButton));
  choose([inUse, localStorage.app, apps[0]].find((app) => apps.includes(app)));
});

on("leave", () => {
  $("#owntracks-link").removeAttribute("href");
  localStorage.removeItem("app");
});
