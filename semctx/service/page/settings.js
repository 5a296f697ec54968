// The settings form, and the offer to follow a traveller's time zone.

import { $ } from "./dom.js";
import { call } from "./requests.js";
import { on, session, thenRefresh } from "./session.js";

export const phoneZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;
const wallClock = (timeZone) => new Date(Math.floor(Date.now() / 9e5) * 9e5).toLocaleString("sv", { timeZone });

function showSettings(settings) {
  const fields = $("#settings").elements;
  for (const name of ["platform", "timezone", "prompt_minutes", "daily_limit"]) fields[name].value = settings[name] ?? "";
  [fields.quiet_from.value, fields.quiet_until.value] = (settings.quiet_hours ?? ["", ""]).map((time) => time && time.padStart(5, "0"));
  fields.prompt_when_unsure.checked = settings.prompt_when_unsure;
  $("#interval").hidden = settings.schedule !== "interval";
  $("#schedule").textContent = {
    interval: "",
    fixed: `Questions come at ${settings.prompt_times.join(", ")}.`,
    random: `Questions come at ${settings.prompts_per_day} random times a day.`,
  }[settings.schedule];
}

function offerZone(settings) {
  $("#travel").hidden = !!settings.timezone && wallClock(settings.timezone) === wallClock(phoneZone());
  $("#travel span").textContent = `Your phone's time zone is ${phoneZone()}, but your days are recorded in ${settings.timezone ?? "UTC"}.`;
}

/** Only changes are sent, so the other settings go on following the study's. */
function saveSettings(before) {
  const form = Object.fromEntries(new FormData($("#settings")));
  if (!form.quiet_from !== !form.quiet_until) throw new Error("Give both ends of the quiet hours, or neither.");
  const chosen = {
    platform: form.platform,
    timezone: form.timezone.trim() || null,
    prompt_minutes: Number(form.prompt_minutes),
    daily_limit: Number(form.daily_limit),
    prompt_when_unsure: "prompt_when_unsure" in form,
    quiet_hours: form.quiet_from ? [form.quiet_from, form.quiet_until] : null,
  };
  const changes = Object.entries(chosen).filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]));
  return call("PUT", "settings", Object.fromEntries(changes));
}

on("start", () => showSettings(session.settings));
on("refresh", () => offerZone(session.settings));

$("#settings").onsubmit = thenRefresh(async () => {
  session.settings = await saveSettings(session.settings);
  showSettings(session.settings);
  return "Saved.";
});
$("#travel button").onclick = thenRefresh(async () => {
  session.settings = await call("PUT", "settings", { timezone: phoneZone() });
  showSettings(session.settings);
});
