// Shows prompts as notifications, and keeps the page's own files for use offline. It caches no readings or labels.

const CACHE = "page";
const FILES = [
  "./", "page.css", "page.js", "days.js", "dialogs.js", "dom.js", "notifications.js", "requests.js",
  "account.js", "asking.js", "correcting.js", "joining.js", "queue.js", "session.js", "setup.js", "timeline.js",
  "apps.js", "places.js", "settings.js", "manifest.json", "icon-192.png",
].map((name) => new URL(name, location).href);
const PATIENCE_MS = 3000;

self.oninstall = (event) => event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(FILES)).then(() => skipWaiting()));
self.onactivate = (event) => event.waitUntil(clients.claim());

self.onfetch = (event) => {
  const address = event.request.url.split(/[?#]/)[0];
  if (FILES.includes(address)) event.respondWith(freshOrKept(address));
};

async function freshOrKept(address) {
  const cache = await caches.open(CACHE);
  const reply = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => null);
  if (!reply?.ok) return (await cache.match(address)) ?? reply ?? Response.error();
  await cache.put(address, reply.clone());
  return reply;
}

// The words are fixed, so a locked screen never shows anything about its owner.
self.onpush = (event) => event.waitUntil(Promise.all([
  registration.showNotification("What are you doing?", { body: "Tap to answer.", icon: "icon-192.png", tag: "prompt", renotify: true }),
  clients.matchAll().then((pages) => pages.forEach((page) => page.postMessage("prompt"))),
]));

// A browser may replace or drop its subscription while the page is closed. If this fails, the next visit mends it.
self.addEventListener("pushsubscriptionchange", (event) => event.waitUntil(renewSubscription(event)));

async function renewSubscription({ oldSubscription, newSubscription }) {
  const kept = await caches.match("subscriber", { cacheName: "subscriber" });
  if (!kept) return;
  const { token, options } = await kept.json();
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${token}` };
  const tell = (method, body) => fetch("v1/notifications", { method, headers, body: JSON.stringify(body) });
  const subscription = (newSubscription ?? (await registration.pushManager.subscribe(options))).toJSON();
  const reply = await tell("POST", subscription);
  const old = oldSubscription?.endpoint;
  if (reply.ok && old && old !== subscription.endpoint) await tell("DELETE", { endpoint: old });
}

self.onnotificationclick = (event) => {
  event.notification.close();
  const isOwnPage = (page) => page.url.split(/[?#]/)[0] === FILES[0];
  event.waitUntil(clients.matchAll().then((pages) => pages.find(isOwnPage)?.focus() ?? clients.openWindow(FILES[0])));
};
