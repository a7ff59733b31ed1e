// Making elements. Text only ever goes in as text nodes, so no name or message can be markup.

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export function setOptions(select, options) {
  select.replaceChildren(...options.map(([value, text]) => html("option", { value }, text)));
}

export function warningsOf(notes) {
  const warnings = notes.filter((note) => note.level === "warning");
  return warnings.map((note) => html("p", { class: "warning" }, `Warning: ${note.text}`));
}

let messageTimer;

/** Say something over the map. An error stays until it is clicked, or the next message. */
export function say(text, { isError = false } = {}) {
  const box = byId("message");
  box.textContent = text;
  box.hidden = !text;
  box.className = isError ? "error" : "";
  box.onclick = () => say("");
  clearTimeout(messageTimer);
  if (text && !isError) messageTimer = setTimeout(() => say(""), 9000);
}

/** Hold the page, with a reason, until some slow work is done. */
export async function waiting(reason, work) {
  const dialog = byId("wait");
  byId("wait-text").textContent = reason;
  dialog.oncancel = (event) => event.preventDefault();
  dialog.showModal();
  try {
    return await work();
  } finally {
    dialog.close();
  }
}

/** Do some work, and show a failure in a dialog if one is given, or else over the map. */
export async function showingErrors(work, dialog = null) {
  const place = dialog?.querySelector(".error");
  place?.replaceChildren();
  try {
    await work();
  } catch (error) {
    if (place) place.textContent = error.message;
    else say(error.message, { isError: true });
  }
}

export function openDialog(dialog) {
  dialog.querySelector(".error")?.replaceChildren();
  dialog.querySelector("[data-close]").onclick = () => dialog.close();
  dialog.showModal();
}
