// The participant's page: its parts, and when it asks the server for news.

import "./account.js";
import "./asking.js";
import "./places.js";
import "./settings.js";
import "./timeline.js";
import { arrive } from "./joining.js";
import { keepFresh, session } from "./session.js";
import { waitsForReadings } from "./setup.js";

const REFRESH_MS = 15000, SETUP_REFRESH_MS = 2000;

setInterval(() => {
  const isDue = waitsForReadings() || Date.now() - session.refreshedAt >= REFRESH_MS;
  if (localStorage.token && !document.hidden && isDue && !session.refreshes) keepFresh();
}, SETUP_REFRESH_MS);
document.onvisibilitychange = () => localStorage.token && keepFresh();
window.ononline = keepFresh;
window.onhashchange = arrive;
navigator.serviceWorker?.addEventListener("message", keepFresh);
arrive();
