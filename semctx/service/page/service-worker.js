// Shows prompts as notifications, and keeps the page's own files for use offline. It caches no data.

const CACHE = "page";
const FILES = [
  "./", "page.css", "page.js", "days.js", "dialogs.js", "dom.js", "notifications.js", "requests.js",
  "account.js", "asking.js", "joining.js", "session.js", "setup.js", "timeline.js",
  "settings.js", "manifest.json", "icon-192.png",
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

self.onnotificationclick = (event) => {
  event.notification.close();
  const isOwnPage = (page) => page.url.split(/[?#]/)[0] === FILES[0];
  event.waitUntil(clients.matchAll().then((pages) => pages.find(isOwnPage)?.focus() ?? clients.openWindow(FILES[0])));
};
