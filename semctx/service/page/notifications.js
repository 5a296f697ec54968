// Web Push, so that a prompt reaches a locked phone.

import { $ } from "./dom.js";
import { call } from "./requests.js";

const SUBSCRIBER = "subscriber";
export const isIphone = /iPhone|iPad/.test(navigator.userAgent);
const registered = navigator.serviceWorker?.register("service-worker.js").then(() => navigator.serviceWorker.ready, () => null);

function say(text, { on = false, canAsk = false } = {}) {
  Object.assign($("#notifications"), { textContent: text, className: on ? "done" : "quiet" });
  $("#notify").hidden = !canAsk;
  return on;
}

/** Says whether notifications are on. A browser may drop its subscription, so each visit renews it. */
export async function subscribe({ ask = false } = {}) {
  // Safari allows the question only straight after a tap.
  if (ask) await Notification.requestPermission();
  const manager = (await registered)?.pushManager;
  $("#copy-token").hidden = !isIphone || !!manager;
  if (!manager && isIphone) {
    return say("On an iPhone, copy your token. Then tap Share and Add to Home Screen, open the new icon, and sign in there with the token.");
  }
  if (!manager) return say("This browser cannot show notifications here. Questions appear only while this page is open.");
  if (Notification.permission === "denied") return say("Notifications are blocked. Allow them in your browser's settings for this site.");
  if (Notification.permission !== "granted") return say("", { canAsk: true });
  try {
    const { public_key } = await call("GET", "notifications");
    const options = { userVisibleOnly: true, applicationServerKey: public_key };
    const subscription = await manager.subscribe(options).catch(async (error) => {
      if (error.name !== "InvalidStateError") throw error;
      await (await manager.getSubscription()).unsubscribe(); // it was made for another server's key
      return manager.subscribe(options);
    });
    await call("POST", "notifications", subscription.toJSON());
    // The service worker needs these to renew the subscription, and cannot read localStorage.
    await (await caches.open(SUBSCRIBER)).put(SUBSCRIBER, new Response(JSON.stringify({ token: localStorage.token, options })));
    return say("✓ Notifications are on.", { on: true });
  } catch (error) {
    return say(`Notifications could not be turned on. ${error.message}`, { canAsk: true });
  }
}

export async function unsubscribe() {
  await self.caches?.delete(SUBSCRIBER);
  const subscription = await (await registered)?.pushManager?.getSubscription();
  if (!subscription) return;
  // If this fails, the push service tells the server that the subscription is gone.
  await call("DELETE", "notifications", { endpoint: subscription.endpoint }).catch(() => null);
  await subscription.unsubscribe();
}

export async function dismiss() {
  for (const notification of (await (await registered)?.getNotifications?.()) ?? []) notification.close();
}
