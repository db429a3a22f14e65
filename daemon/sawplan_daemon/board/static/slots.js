// An answer of the API, set into one of the page's own templates. Values only ever become text.

const { lang } = document.documentElement;

// With these the API takes the call, and gives its reasons in the reader's language.
export const apiHeaders = () => ({
  "X-CSRF-Token": document.querySelector("[data-csrf]")?.dataset.csrf ?? "",
  "X-Board-Language": lang,
});

// A table or a list of the settings, without JSON's punctuation.
function setting(value) {
  if (Array.isArray(value)) return value.map(setting).join(typeof value[0] === "object" ? "; " : ", ") || "–";
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, inner]) => `${key} ${setting(inner)}`).join(", ");
}

const formats = {
  setting,
  list: (items) => items.join(", "),
  money: (number) => number.toLocaleString(lang, { signDisplay: "exceptZero", minimumFractionDigits: 2 }),
  count: (list) => list.length.toLocaleString(lang),
  change: (number) => number.toLocaleString(lang, { signDisplay: "exceptZero" }),
  moment: (moment) =>
    new Date(moment).toLocaleString(lang === "en" ? "en-GB" : lang, {
      timeZone: document.querySelector("[data-zone]").dataset.zone,
      weekday: "short",
      day: "numeric",
      month: "short",
      hour: "2-digit",
      minute: "2-digit",
    }),
};

// `name` is set or not empty; `name=a|b` is one of those; `list.name` holds for some item of the list.
function holds(condition, data) {
  const [list, ofItem] = condition.split(".");
  if (ofItem) return data[list].some((item) => holds(ofItem, item));
  const [name, wanted] = condition.split("=");
  if (wanted) return wanted.split("|").includes(data[name]);
  return Array.isArray(data[name]) ? data[name].length > 0 : Boolean(data[name]);
}

function fill(parent, data) {
  for (const element of [...parent.children]) {
    const { if: when, unless, each, text, as } = element.dataset;
    if ((when && !holds(when, data)) || (unless && holds(unless, data))) {
      element.remove();
    } else if (each) {
      const model = element.firstElementChild;
      element.replaceChildren();
      for (const item of data[each] ?? []) {
        const copy = document.createDocumentFragment();
        copy.append(model.cloneNode(true));
        element.append(fill(copy, item));
      }
    } else if (text) {
      const value = text === "." ? data : data[text];
      element.textContent = value === null || value === undefined ? "–" : (formats[as]?.(value) ?? value);
      if (data?.lang) element.lang = data.lang;
    } else {
      fill(element, data);
    }
  }
  return parent;
}

export const filled = (template, data) => fill(document.getElementById(template).content.cloneNode(true), data);
