// Who is signed in, and what the server last said of them. The parts of the page listen to it.

import { $, attempt, show } from "./dom.js";
import { flush, showQueue } from "./queue.js";
import { call, isTemporary } from "./requests.js";

// The last status is kept on the phone, so that questions can be answered offline.
export const session = { status: JSON.parse(localStorage.status ?? "null"), settings: null, refreshedAt: 0, refreshes: 0 };

const listeners = {
  start: [], // the server has accepted the token; a listener gets the push token
  status: [], // there is a status to show, which offline is the last one
  refresh: [], // the server has answered, so a listener may ask it for more
  offline: [], // the server cannot be reached
  leave: [], // the user has gone, and the page is about to be loaded afresh
  signIn: [], // the form for a token is shown
};
export const on = (event, listener) => listeners[event].push(listener);
export const tell = (event, ...details) => Promise.all(listeners[event].map((listener) => listener(...details)));

export function screen(name) {
  if (name === "#sign-in" && $(name).hidden) tell("signIn");
  for (const other of ["#loading", "#sign-in", "#join", "main"]) $(other).hidden = other !== name;
}

async function showMain() {
  await tell("status");
  showQueue();
  screen("main");
}

async function refresh() {
  await flush();
  session.status = await call("GET", "status");
  localStorage.status = JSON.stringify(session.status);
  await tell("status");
  await tell("refresh");
}

async function start() {
  if (session.status) await showMain(); // a slow connection need not delay an answer
  // A limited token fails here, and so never gets past the sign-in form.
  const [status, settings, push] = await Promise.all([call("GET", "status"), call("GET", "settings"), call("POST", "tokens/push")]);
  Object.assign(session, { status, settings });
  localStorage.user = status.user;
  await tell("start", push.token);
  await showMain();
  await refresh();
}

export async function update() {
  const token = localStorage.token;
  if (!$("#join").hidden) return;
  if (!token) return screen("#sign-in");
  session.refreshes += 1;
  try {
    await (session.settings ? refresh() : start());
    show($("#connection"));
  } catch (error) {
    if (token !== localStorage.token) return;
    if (error.status === 401) return signOut("This token is not valid.");
    if (error.status === 403) return signOut(`${error.message} To sign in, use your own full token.`);
    if (!session.status) screen("#sign-in");
    if (!isTemporary(error)) throw error;
    show($("#connection"), `${error.message} ${session.status ? "You can still answer: your answers are kept and sent later." : "This page keeps trying."}`);
    await tell("offline");
  } finally {
    session.refreshes -= 1;
    session.refreshedAt = Date.now();
  }
}

/** It leaves the message alone, which stays until the user's next action. */
export const keepFresh = () => update().catch((error) => show($("#message"), error.message));

export const thenRefresh = (action) => attempt(async (event) => {
  const said = await action(event);
  keepFresh();
  return said;
});

/** Loading the page afresh is the one sure way to leave nothing of a user on it. */
function startAfresh() {
  tell("leave");
  screen("#loading");
  location.reload();
}

function forgetUser() {
  for (const name of ["token", "pushToken", "status", "user"]) localStorage.removeItem(name);
}

export function signOut(message) {
  forgetUser();
  if (!session.status) {
    screen("#sign-in");
    throw new Error(message);
  }
  sessionStorage.message = message;
  startAfresh();
}

export function signIn(token) {
  forgetUser();
  localStorage.token = token;
  if (session.status) return startAfresh();
  screen("#loading");
  return update();
}

// Another tab has signed in or out.
window.addEventListener("storage", (event) => event.key === "token" && startAfresh());
