// Exporting and deleting the user's data, and signing out.

import { chosenApp } from "./apps.js";
import { $, attempt, copy, counted, make, show } from "./dom.js";
import { showContact } from "./joining.js";
import { unsubscribe } from "./notifications.js";
import { deleteWithQueue, queued } from "./queue.js";
import { call } from "./requests.js";
import { signOut, thenRefresh } from "./session.js";

$("#export").onclick = attempt(async () => {
  show($("#message"), "Preparing your export. This can take some minutes.");
  make("a", "", { href: URL.createObjectURL(await call("GET", "export", undefined, true)), download: "semctx-export.zip" }).click();
});

$("#delete").onclick = thenRefresh(async () => {
  if (!confirm("Delete all your readings, labels and your model? This cannot be undone.")) return;
  show($("#message"), "Deleting your data. This can take some minutes.");
  try {
    await deleteWithQueue(() => call("DELETE", "data", undefined, true));
  } catch (error) {
    throw new Error(`${error.message} Your data may still be there, so try again later.`);
  }
  return `Your data is deleted. Stop ${chosenApp() ?? "your app"} too, or it will send new readings.`;
});

function unsentWarning() {
  const count = queued().length;
  return count ? `This phone still holds ${counted(count, "unsent label")}. Unsent labels are sent only when you sign in here again.` : "";
}

$("#sign-out").onclick = () => {
  show($("#unsent"), unsentWarning());
  show($("#copied"));
  showContact();
  $("#leaving").showModal();
};
$("#keep-token").onclick = attempt(() => copy(localStorage.token), $("#copied"));
$("#leaving .cancel").onclick = () => $("#leaving").close();
$("#leave").onclick = attempt(async () => {
  await unsubscribe().catch(() => null); // leaving must not depend on the browser's push service
  signOut(`You are signed out. ${unsentWarning()}`);
});
