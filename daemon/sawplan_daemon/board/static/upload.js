// The Upload page: the file is previewed again after each choice, and imported with the choices on show.

import { refresh } from "./live.js";
import { apiHeaders, filled } from "./slots.js";

const PAUSE_MS = 300;
const picker = document.querySelector("#upload [type=file]");
const form = document.getElementById("preview");
const outcome = document.getElementById("outcome");
const changed = new Set();
let file;
let requests = 0;
let pause;

// Whatever was asked before no longer counts, and nothing can be added until the next answer.
function overtake() {
  clearTimeout(pause);
  form.setAttribute("aria-busy", "true");
  return ++requests;
}

// Gives the answer's text or its error, and neither if a later request has overtaken it.
async function send(path, query) {
  const own = overtake();
  outcome.replaceChildren();
  query.set("name", file.name);
  let answer;
  try {
    const response = await fetch(`${path}?${query}`, { method: "POST", headers: apiHeaders(), body: file });
    answer = response.ok ? { text: await response.text() } : await response.json();
  } catch {
    answer = { error: { code: "unanswered" } };
  }
  if (own !== requests) return {};
  form.removeAttribute("aria-busy");
  if (answer.error) tell("refusal", answer.error);
  return answer;
}

function tell(template, answer) {
  outcome.replaceChildren(filled(template, answer));
  outcome.focus();
}

// What was remembered is on the form by now, where it may have been changed.
function choices() {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  for (const { dataset, value } of form.querySelectorAll("[data-chosen]")) {
    if (value) query.append("column", `${dataset.column}=${value}`);
  }
  query.set("recall", "false");
  return query;
}

async function preview(query) {
  for (const name of ["remember", "partial"]) query.delete(name);
  const { text, error } = await send("/upload/preview", query);
  // What is on show no longer matches the choices, so it must not be added.
  if (error) form.querySelector("#to-add")?.remove();
  if (text === undefined) return;
  const focused = form.contains(document.activeElement) && (document.activeElement.id || "verdict");
  const remembers = form.elements.remember?.checked ?? true;
  form.innerHTML = text;
  changed.clear();
  if (form.elements.remember) form.elements.remember.checked = remembers;
  if (focused) (document.getElementById(focused) ?? document.getElementById("verdict")).focus();
}

// The same file may be picked again, after it was mended.
picker.addEventListener("click", () => (picker.value = ""));

async function previewPicked() {
  const [picked] = picker.files;
  if (!picked) return;
  overtake();
  form.replaceChildren();
  changed.clear();
  // A copy, so that what is added is what was previewed, even if the file is saved again meanwhile.
  file = new File([await picked.arrayBuffer()], picked.name);
  preview(new URLSearchParams());
}

picker.addEventListener("change", previewPicked);
previewPicked(); // A file may have been picked before this script arrived.

// A field that is given to one column is taken from any other, and another worksheet has other columns.
function previewChanges() {
  for (const select of changed) {
    if (!select.dataset.column) continue;
    for (const other of form.querySelectorAll("[data-chosen]")) {
      if (other.value === select.value && other.value !== "ignore") delete other.dataset.chosen;
    }
    select.dataset.chosen = "";
  }
  const query = choices();
  if (changed.has(form.elements.sheet)) query.delete("column");
  preview(query);
}

// The arrow keys change a list at each step, so only the choice that they rest on counts.
form.addEventListener("change", ({ target }) => {
  if (!target.matches("select")) return;
  changed.add(target);
  overtake();
  pause = setTimeout(previewChanges, PAUSE_MS);
});

form.addEventListener("click", ({ target }) => {
  if (target.closest("[data-afresh]")) preview(new URLSearchParams({ recall: "false" }));
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const { text } = await send("/api/orders/import", choices());
  if (text === undefined) return;
  form.replaceChildren();
  picker.value = "";
  tell("imported", JSON.parse(text));
  refresh();
});
