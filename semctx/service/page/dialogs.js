// The two forms: an answer about now, and a correction of the past.

import { $, attempt, ignoreSecondTap, make, show } from "./dom.js";

const MOST_CHOICES = 20, FEWEST_CHOICES = 4;

export function open(dialog, activities, values = {}) {
  dialog.querySelector("form").reset();
  show(dialog.querySelector(".notice"));
  $("#activities").replaceChildren(...activities.map((value) => make("option", "", { value })));
  for (const input of dialog.querySelectorAll("input")) input.value = values[input.name] ?? "";
  dialog.showModal();
  for (const choices of dialog.querySelectorAll(".choices")) {
    offer(choices, choices.dataset.choices?.split("|") ?? activities.slice(0, MOST_CHOICES));
  }
  // The form must fit one screen. Typing finds the activities that have no button.
  const offered = [...dialog.querySelectorAll(".choices:not([data-choices]) button")];
  while (dialog.scrollHeight > dialog.clientHeight && offered.length > FEWEST_CHOICES) offered.pop().remove();
  document.activeElement.blur(); // a keyboard would cover half of the form
}

function offer(choices, texts) {
  const input = choices.querySelector("input");
  const mark = () => buttons.forEach((button) => button.setAttribute("aria-pressed", button.textContent === input.value));
  const buttons = texts.map((text) => make("button", text, { type: "button", onclick: () => ((input.value = text), mark()) }));
  choices.replaceChildren(...buttons, input);
  input.oninput = mark;
  mark();
}

/** If the label is refused, the form stays for another try. */
export function onSubmit(dialog, send, afterwards) {
  const button = dialog.querySelector("button.main");
  const cancel = dialog.querySelector(".cancel");
  const caption = button.textContent;
  cancel.onclick = () => dialog.close();
  dialog.oninput = () => show(dialog.querySelector(".notice"));
  dialog.querySelector("form").onsubmit = attempt(async (event) => {
    button.textContent = "Sending…";
    cancel.disabled = true;
    try {
      await send(Object.fromEntries(new FormData(event.target)));
    } finally {
      button.textContent = caption;
      cancel.disabled = false;
    }
    ignoreSecondTap();
    dialog.close();
    afterwards();
  }, dialog.querySelector(".notice"));
}
