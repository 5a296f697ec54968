// Who is signed in, and what the server last said of them. The parts of the page listen to it.

import { $, attempt } from "./dom.js";
import { call, flush, isTemporary } from "./requests.js";

// The last status is kept on the phone, so that questions can be answered offline.
export const session = { status: JSON.parse(localStorage.status ?? "null"), settings: null, refreshedAt: 0 };

const listeners = {
  start: [], // the server has accepted the token; a listener gets the push token
  status: [], // there is a status to show, which offline is the last one
  refresh: [], // the server has answered, so a listener may ask it for more
  leave: [], // the user has gone, and nothing of theirs may stay on the page
};
export const on = (event, listener) => listeners[event].push(listener);
const tell = (event, ...details) => Promise.all(listeners[event].map((listener) => listener(...details)));

export function screen(name) {
  for (const other of ["#sign-in", "#join", "main"]) $(other).hidden = other !== name;
}

async function refresh() {
  await flush();
  session.status = await call("GET", "status");
  localStorage.status = JSON.stringify(session.status);
  await tell("status");
  await tell("refresh");
}

async function start() {
  // A limited token fails here, and so never gets past the sign-in form.
  const [status, settings, push] = await Promise.all([call("GET", "status"), call("GET", "settings"), call("POST", "tokens/push")]);
  Object.assign(session, { status, settings });
  localStorage.user = status.user;
  await tell("start", push.token);
  await tell("status");
  screen("main");
  await refresh();
}

export async function update() {
  session.refreshedAt = Date.now();
  if (!$("#join").hidden) return;
  if (!localStorage.token) return screen("#sign-in");
  try {
    await (session.settings ? refresh() : start());
  } catch (error) {
    if ([401, 403].includes(error.status)) {
      forgetUser();
      throw new Error(error.status === 401 ? "This token is not valid." : `${error.message} To sign in, use your own full token.`);
    }
    if (!session.status) screen("#sign-in");
    if (!isTemporary(error) || !session.status) throw error;
    await tell("status");
    screen("main");
    return "The server cannot be reached. You can still answer: your answers are kept and sent later.";
  }
}

export const keepFresh = attempt(update);

export const thenRefresh = (action) => attempt(async (event) => {
  const said = await action(event);
  return (await update()) ?? said;
});

export function forgetUser() {
  for (const name of ["token", "pushToken", "status", "user"]) localStorage.removeItem(name);
  Object.assign(session, { status: null, settings: null });
  tell("leave");
  screen("#sign-in");
}

export function signIn(token) {
  forgetUser();
  localStorage.token = token;
  return update();
}
