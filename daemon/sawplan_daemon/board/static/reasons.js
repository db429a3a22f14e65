// The API gives its reasons in English. A <reason-text> shows the one that it holds in the reader's language.

// As much as the route takes.
const MOST_TEXTS = 100;
const LONGEST = 500;
const waiting = [];

async function translations(texts) {
  const csrf = document.querySelector("[data-csrf]")?.dataset.csrf;
  if (!csrf) return texts;
  try {
    const response = await fetch("/reasons", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRF-Token": csrf },
      body: JSON.stringify(texts),
    });
    return response.ok ? await response.json() : texts;
  } catch {
    return texts;
  }
}

async function translateWaiting() {
  while (waiting.length) {
    const batch = waiting.splice(0, MOST_TEXTS);
    const texts = await translations(batch.map((element) => element.textContent));
    batch.forEach((element, index) => {
      if (texts[index] === element.textContent) return;
      element.textContent = texts[index];
      element.removeAttribute("lang");
    });
  }
}

customElements.define(
  "reason-text",
  class extends HTMLElement {
    connectedCallback() {
      this.lang = "en";
      if (this.textContent.length <= LONGEST && waiting.push(this) === 1) queueMicrotask(translateWaiting);
    }
  },
);
