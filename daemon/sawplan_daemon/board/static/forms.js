// Forms into the API's requests, and a row's values into a form.

import { ticked } from "./ticks.js";
import { patchOf } from "./settings.js";

const given = new WeakMap();

// Fields of one name are a date and its optional time. `data-in` puts a field inside an object.
function valuesOf(fields) {
  const values = {};
  for (const field of fields) {
    if (field.value === "" || field.matches(":is([type=checkbox], [type=radio]):not(:checked)")) continue;
    const into = field.dataset.in ? (values[field.dataset.in] ??= {}) : values;
    const value = field.type === "number" || "number" in field.dataset ? Number(field.value) : field.value;
    into[field.name] = field.type === "time" ? `${into[field.name] ?? ""}T${value}` : value;
  }
  return values;
}

const fieldsOf = (parent) => [...parent.querySelectorAll("input[name], select[name]")];

// Only what was touched is sent, so that an edit does not undo someone else's.
function changes(form, values) {
  const before = given.get(form);
  const names = Object.keys({ ...before, ...values }).filter((name) => values[name] !== before[name]);
  return Object.fromEntries(names.map((name) => [name, values[name] ?? null]));
}

export function bodyOf(form, action) {
  if (action.table) return { query: "", body: patchOf(form, action) };
  const fields = fieldsOf(form);
  const values = { ...JSON.parse(action.defaults ?? "{}"), ...valuesOf(fields.filter((f) => !f.closest(".item"))) };
  const file = form.querySelector("input[type=file]")?.files[0];
  const items = [...form.querySelectorAll(".item")];
  if (file) return { query: `?${new URLSearchParams({ ...values, name: file.name })}`, body: file };
  if (items.length) return { query: "", body: items.map((item) => ({ ...values, ...valuesOf(fieldsOf(item)) })) };
  if (action.api.startsWith("PATCH")) return { query: "", body: changes(form, values) };
  if ("ticked" in action) return { query: "", body: { ...values, ...ticked() } };
  return { query: "", body: fields.length || action.defaults ? values : undefined };
}

export function prefill(form, { subject, values, ...opener }) {
  for (const key of ["api", "action", "defaults", "ticked"]) if (key in opener) form.dataset[key] = opener[key];
  for (const field of form.querySelectorAll("[data-remember]")) {
    field.value = localStorage.getItem(field.name) ?? field.value;
  }
  if (subject) form.querySelector("[data-subject]").textContent = subject;
  const known = JSON.parse(values ?? "{}");
  for (const field of fieldsOf(form)) {
    if (!(field.name in known)) continue;
    const value = known[field.name] ?? "";
    const half = { date: 0, time: 1 }[field.type];
    field.value = half === undefined ? value : (value.split("T")[half] ?? "");
  }
  given.set(form, valuesOf(fieldsOf(form)));
}

export function repeatItem(form) {
  const last = [...form.querySelectorAll(".item")].at(-1);
  const item = last.cloneNode(true);
  const field = (parent, name) => parent.querySelector(`[name=${name}]`);
  for (const input of item.querySelectorAll("input")) input.value = "";
  field(item, "line").value = Number(field(last, "line").value) + 1 || "";
  field(item, "material").value = field(last, "material").value;
  last.after(item);
  field(item, "length").focus();
}
