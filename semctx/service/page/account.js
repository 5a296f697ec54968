// Exporting and deleting the user's data, and signing out.

import { $, attempt, make, show } from "./dom.js";
import { unsubscribe } from "./notifications.js";
import { call, forgetQueue } from "./requests.js";
import { forgetUser, thenRefresh } from "./session.js";

$("#export").onclick = attempt(async () => {
  show($("#message"), "Preparing your export. This can take some minutes.");
  make("a", "", { href: URL.createObjectURL(await call("GET", "export", undefined, true)), download: "semctx-export.zip" }).click();
});

$("#delete").onclick = thenRefresh(async () => {
  if (!confirm("Delete all your readings, labels and your model? This cannot be undone.")) return;
  show($("#message"), "Deleting your data. This can take some minutes.");
  forgetQueue();
  await call("DELETE", "data", undefined, true);
  return "Your data is deleted. Stop Sensor Logger too, or it will send new readings.";
});

$("#sign-out").onclick = attempt(async () => {
  if (!confirm("Sign out? You will need your token or a new link to sign in again.")) return;
  await unsubscribe();
  forgetUser();
});
