// Controls say in data attributes which route they call and which template shows the answer.

import { keepLive, refresh } from "./live.js";
import { bodyOf, prefill, repeatItem } from "./forms.js";
import { acknowledge } from "./job_guard.js";
import { apiHeaders, filled } from "./slots.js";
import { tickAll } from "./ticks.js";

const TOAST_MS = 8000;
const ANSWER = "output:not(.count)";
const toast = document.getElementById("toast");
let toastTimer;

async function call(route, body) {
  const [method, path] = route.split(" ");
  const headers = apiHeaders();
  if (body && !(body instanceof File)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  try {
    const response = await fetch(path, { method, headers, body });
    return response.status === 204 ? {} : await response.json();
  } catch {
    return { error: { code: "unanswered" } };
  }
}

function announce(template, answer) {
  toast.replaceChildren(filled(template, answer));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.replaceChildren(), TOAST_MS);
}

function tell(form, template, answer) {
  const output = form.isConnected && form.querySelector(ANSWER);
  if (!output) return announce(template, answer);
  output.replaceChildren(filled(template, answer));
  output.scrollIntoView({ block: output.offsetHeight > innerHeight / 2 ? "start" : "center" });
}

async function submit(form, button) {
  const action = { ...form.dataset, ...button?.dataset };
  const { query, body } = bodyOf(form, action);
  form.setAttribute("aria-busy", "true");
  form.querySelector(ANSWER)?.replaceChildren();
  let answer = await call(action.api + query, body);
  if (action.then && !answer.error) answer = await call(action.then);
  if (action.go && !answer.error) return location.replace(action.go);
  // The buttons wait until the page shows what they did.
  await refresh();
  form.removeAttribute("aria-busy");
  if (answer.error) {
    tell(form, "refusal", answer.error);
  } else if (action.result && (!action.resultIf || answer[action.resultIf].length)) {
    tell(form, action.result, answer);
  } else {
    form.closest("dialog")?.close();
    if ("ticked" in action) tickAll(false);
    if (action.toast) announce(action.toast, answer);
  }
  // A button that has done its work may be gone, and the keyboard must not go back to the top with it.
  if (button && (button.disabled || !button.checkVisibility()) && !document.querySelector("dialog[open]")) {
    const lost = [document.body, button].includes(document.activeElement);
    if (lost) (nearestControl(form) ?? document.getElementById("main")).focus({ preventScroll: true });
  }
}

const nearestControl = (form) =>
  [...form.querySelectorAll("button:enabled, summary")].find((control) => control.checkVisibility());

// A page to print opens in a new tab, at the route that was chosen and with the form's other values.
function openPage(form, button) {
  const { route, ...values } = Object.fromEntries(new FormData(form, button));
  const address = new URL(route ?? form.dataset.action, location.href);
  for (const [name, value] of Object.entries(values)) if (value) address.searchParams.set(name, value);
  for (const field of form.querySelectorAll("[data-remember]")) localStorage.setItem(field.name, field.value);
  window.open(address);
  form.closest("dialog").close();
}

// A dialog is a copy that stands outside the live part of the page, so no update can reach it.
function openDialog(opener) {
  const dialog = document.getElementById(opener.dataset.dialog).content.firstElementChild.cloneNode(true);
  prefill(dialog.querySelector("form"), opener.dataset);
  const home = opener.closest(".menu")?.firstElementChild;
  dialog.addEventListener("close", () => {
    dialog.remove();
    home?.focus(); // The opener is hidden by now, in its closed menu.
  });
  document.body.append(dialog);
  dialog.showModal();
  if (opener.dataset.focus) dialog.querySelector(opener.dataset.focus).select();
  if (opener.dataset.ask) ask(dialog.querySelector("form"), opener.dataset.ask, `${opener.dataset.dialog}-answer`);
}

// The dialog's buttons wait for the answer, so that nobody acts without it.
async function ask(form, route, template) {
  form.setAttribute("aria-busy", "true");
  const answer = await call(route);
  form.removeAttribute("aria-busy");
  if (form.isConnected) tell(form, answer.error ? "refusal" : template, answer.error ?? answer);
}

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if ("opensPage" in form.dataset) {
    event.preventDefault();
    return openPage(form, submitter);
  }
  if (!(submitter?.dataset.api ?? form.dataset.api)) return;
  event.preventDefault();
  if (!form.hasAttribute("aria-busy")) submit(form, submitter);
});

document.addEventListener("keydown", ({ key }) => {
  const menu = key === "Escape" && document.querySelector(".menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.firstElementChild.focus();
});

document.addEventListener("focusin", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (target.matches(":not(main)") && !menu.contains(target)) menu.open = false;
  }
});

document.addEventListener("click", (event) => {
  const { target } = event;
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.firstElementChild.contains(target)) menu.open = false;
  }
  const button = target.closest("button");
  if (!button) return;
  if (button.hasAttribute("aria-disabled")) return event.preventDefault();
  if ("acknowledge" in button.dataset) acknowledge();
  if (button.dataset.dialog) openDialog(button);
  if ("close" in button.dataset) button.closest("dialog").close();
  if ("print" in button.dataset) print();
  if ("more" in button.dataset) repeatItem(button.form);
  if ("fewer" in button.dataset) button.closest(".item").remove();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches(".filters select")) target.form.requestSubmit();
});

// An answer is about the form as it was sent.
document.addEventListener("input", ({ target }) => target.form?.querySelector(ANSWER)?.replaceChildren());

function signInByLink() {
  const field = document.querySelector("input[name=token]");
  if (!field || !location.hash) return;
  field.value = decodeURIComponent(location.hash.slice(1));
  history.replaceState(null, "", location.pathname + location.search);
  field.form.requestSubmit();
}

addEventListener("hashchange", signInByLink);
signInByLink();
keepLive();
