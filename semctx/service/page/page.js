const REFRESH_MS = 15000;
const LONGEST_ANSWER_S = 3600;
const PROMPTS = { interval: "Time for a quick answer.", unsure: "The model is unsure. Can you help?" };

const $ = (selector) => document.querySelector(selector);
let openedAt, corrected, activities = [];

async function call(method, path, body) {
  const headers = { Authorization: `Bearer ${localStorage.token}`, "Content-Type": "application/json" };
  const reply = await fetch(`v1/${path}`, { method, headers, body: body && JSON.stringify(body) });
  if (reply.status === 401) {
    signOut();
    throw new Error("This token is not valid.");
  }
  if (!reply.ok) throw new Error((await reply.json()).detail);
  return path === "export" ? reply.blob() : reply.json();
}

function show(element, text) {
  element.textContent = text ?? "";
  element.hidden = !text;
}

/** Runs an action, and shows its result or its error. In a dialog, the form stays for another try. */
function attempt(action, notice = $("#message")) {
  return async (event) => {
    event?.preventDefault();
    try {
      show(notice, await action(event));
    } catch (error) {
      show(notice, error instanceof TypeError ? "The server cannot be reached." : error.message);
    }
  };
}

function make(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

const clock = (time) => new Date(time).toTimeString().slice(0, 5);

function episodesOf(minutes) {
  const episodes = [];
  for (const minute of minutes) {
    const last = episodes.at(-1), activity = minute.label ?? minute.activity, reported = !!minute.label;
    if (last?.end === minute.time && last.activity === activity && last.reported === reported) last.end = minute.end;
    else episodes.push({ start: minute.time, end: minute.end, activity, reported });
  }
  return episodes;
}

function episodeButton(episode) {
  const times = `${clock(episode.start)}–${clock(episode.end)}`;
  const button = make("button", "", {
    onclick() {
      corrected = episode;
      $("#correction legend").textContent = `What were you doing, ${times}?`;
      open($("#correction"));
    },
  });
  const hue = [...episode.activity].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 360, 0);
  button.style.borderLeftColor = `hsl(${hue} 55% 50%)`;
  button.append(make("time", times), make("span", episode.activity + (episode.reported ? " ✓" : "")));
  return button;
}

async function refresh() {
  const midnight = new Date(new Date().setHours(0, 0, 0, 0)).toISOString();
  const [status, context] = await Promise.all([call("GET", "status"), call("GET", `context?since=${midnight}&wait_s=2`)]);
  activities = status.activities;
  $("#who").textContent = `${status.user} · ${status.model} model · ${status.readings.toLocaleString()} readings`;
  $("#now").textContent = context.activity ?? "Nothing yet";
  $("#how-sure").textContent = context.activity
    ? `${Math.round(100 * context.confidence)}% sure, ${Math.round(context.age_s / 60).toLocaleString()} min ago`
    : "Set up your phone below. The first minute shows once it has ended.";
  if (status.prompt && $("#prompt").hidden && navigator.userActivation?.hasBeenActive) navigator.vibrate?.(200);
  show($("#prompt"), PROMPTS[status.prompt]);
  document.title = status.prompt ? "(?) semctx" : "semctx";
  $("#timeline-hint").textContent = context.history.length ? "Tap to correct. ✓ marks what you said." : "No minutes today.";
  $("#timeline").replaceChildren(...episodesOf(context.history).reverse().map(episodeButton));
  return status.problem;
}

function open(dialog) {
  dialog.querySelector("form").reset();
  show(dialog.querySelector(".notice"));
  for (const choices of dialog.querySelectorAll(".choices")) {
    const input = choices.nextElementSibling;
    const mark = () => [...choices.children].forEach((b) => b.setAttribute("aria-pressed", b.textContent === input.value));
    const choose = (text) => make("button", text, { type: "button", onclick: () => ((input.value = text), mark()) });
    choices.replaceChildren(...(choices.dataset.choices?.split("|") ?? activities).map(choose));
    input.oninput = mark;
  }
  openedAt = Date.now();
  dialog.showModal();
}

function onSubmit(dialog, send) {
  dialog.querySelector(".cancel").onclick = () => dialog.close();
  dialog.querySelector("form").onsubmit = attempt(async (event) => {
    await send(Object.fromEntries(new FormData(event.target)));
    dialog.close();
    keepFresh();
  }, dialog.querySelector(".notice"));
}

async function start() {
  $("#sign-in").hidden = !!localStorage.token;
  if (!localStorage.token) return;
  const settings = await call("GET", "settings"), fields = $("#settings").elements;
  fields.platform.value = settings.platform;
  fields.timezone.value = settings.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  fields.prompt_minutes.value = settings.prompt_minutes;
  fields.prompt_when_unsure.checked = settings.prompt_when_unsure;
  $("#setup").open = !settings.timezone;
  localStorage.pushToken ??= (await call("POST", "tokens", { scope: "push" })).token;
  $("#push-url").value = new URL(`v1/push?token=${localStorage.pushToken}`, location);
  const problem = await refresh();
  $("main").hidden = false;
  return problem;
}

function signOut() {
  localStorage.removeItem("token");
  localStorage.removeItem("pushToken");
  $("main").hidden = true;
  $("#sign-in").hidden = false;
}

const keepFresh = attempt(() => (!localStorage.token ? null : $("main").hidden ? start() : refresh()));

onSubmit($("#questions"), (answer) => {
  const answering_s = Math.min((Date.now() - openedAt) / 1000, LONGEST_ANSWER_S);
  return call("POST", "answers", { ...answer, answering_s, time: new Date().toISOString() });
});
onSubmit($("#correction"), ({ activity }) => call("POST", "corrections", { start: corrected.start, end: corrected.end, activity }));

$("#ask").onclick = () => open($("#questions"));
$("#sign-out").onclick = signOut;
$("#sign-in").onsubmit = attempt((event) => {
  localStorage.token = event.target.elements.token.value.trim();
  event.target.reset();
  return start();
});
$("#settings").onsubmit = attempt(async (event) => {
  const form = Object.fromEntries(new FormData(event.target));
  await call("PUT", "settings", { ...form, prompt_when_unsure: "prompt_when_unsure" in form });
  return "Saved.";
});
$("#copy").onclick = attempt(async () => {
  $("#push-url").select();
  await navigator.clipboard?.writeText($("#push-url").value);
  return navigator.clipboard ? "Copied." : "Copy the selected text.";
});
$("#export").onclick = attempt(async () => {
  make("a", "", { href: URL.createObjectURL(await call("GET", "export")), download: "semctx-export.zip" }).click();
});
$("#delete").onclick = attempt(async () => {
  if (!confirm("Delete all your readings, labels and your model? This cannot be undone.")) return;
  await call("DELETE", "data");
  await refresh();
  return "Deleted.";
});

setInterval(keepFresh, REFRESH_MS);
document.onvisibilitychange = keepFresh;
attempt(start)();
