// A settings form as a JSON merge patch. `data-table` is the path of the table that the form edits.

function valueOf(field) {
  if (field.value === "") return null;
  if ("words" in field.dataset) return field.value.split(",").map((word) => word.trim()).filter(Boolean);
  return field.type === "number" ? Number(field.value) : field.value;
}

// Ticked boxes of one name make a list. A row of one unnamed field is just its value.
function entryOf(row) {
  const entry = {};
  for (const field of row.querySelectorAll("input")) {
    if (!field.name) return valueOf(field);
    if (field.type === "checkbox") (entry[field.name] ??= []).push(...(field.checked ? [field.value] : []));
    else if (field.value !== "") entry[field.name] = valueOf(field);
  }
  return entry;
}

export function patchOf(form, action) {
  const table = {};
  for (const field of form.querySelectorAll(":is(input, select)[name]:not([data-list] *)")) {
    table[field.name] = valueOf(field);
  }
  for (const list of form.querySelectorAll("[data-list]")) {
    table[list.dataset.list] = [...list.querySelectorAll(".entry")].map(entryOf);
  }
  const newName = form.querySelector("[data-new-name]")?.value.trim();
  const path = [...JSON.parse(action.table), ...(newName ? [newName] : [])];
  return path.reduceRight((inner, key) => ({ [key]: inner }), "remove" in action ? null : table);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-list] button");
  if (!button) return;
  const list = button.closest("[data-list]");
  button.form.querySelector("output").replaceChildren(); // A dry run is about the form as it was.
  if (button.closest(".entry")) {
    button.closest(".entry").remove();
    list.querySelector(":scope > button").focus();
  } else {
    button.before(list.querySelector("template").content.cloneNode(true));
    button.previousElementSibling.querySelector("input").focus();
  }
});
