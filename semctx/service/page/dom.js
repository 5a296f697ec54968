// Users' text reaches the page only as textContent, so it is never run.

const DOUBLE_TAP_MS = 600;

export const $ = (selector) => document.querySelector(selector);

export function make(tag, text = "", properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), { textContent: text }, properties);
  element.append(...children);
  return element;
}

export function show(element, text) {
  element.textContent = text ?? "";
  element.hidden = !text;
}

/** Runs an action, and shows its result or its error. Meanwhile its button takes no second tap. */
export function attempt(action, notice = $("#message")) {
  return async (event) => {
    event?.preventDefault?.();
    const button = event?.submitter ?? event?.currentTarget?.closest?.("button");
    if (button) button.disabled = true;
    try {
      show(notice, await action(event));
    } catch (error) {
      show(notice, error.message);
    } finally {
      if (button) button.disabled = false;
    }
  };
}

/** After a quick reply, the second half of a double tap would hit whatever is there by then. */
export function ignoreSecondTap() {
  document.body.classList.add("settling");
  setTimeout(() => document.body.classList.remove("settling"), DOUBLE_TAP_MS);
}

export async function copy(text) {
  if (!navigator.clipboard) return `Copy this by hand: ${text}`;
  await navigator.clipboard.writeText(text);
  return "Copied.";
}

export const counted = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

$("#message").onclick = () => getSelection().isCollapsed && show($("#message"));
