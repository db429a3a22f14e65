// Asks for the page again with its entity tag, and works whatever changed into the one on show.

import { guardJobs } from "./job_guard.js";
import { countTicks } from "./ticks.js";

const PAUSE_MS = 300;
const TIMEOUT_MS = 4000;
const live = document.getElementById("live");
let lastRequest = Promise.resolve();

const sameKind = (a, b) => a.nodeName === b.nodeName && a.id === b.id;

function copyAttributes(shown, fresh) {
  // These belong to the reader: a menu that is open, a form that waits for its answer, a button that rests.
  const theirs = (name) => ["open", "aria-busy", "aria-disabled"].includes(name);
  for (const { name } of [...shown.attributes]) {
    if (!theirs(name) && !fresh.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
}

// Nodes stay where they can, and with them the focus, the scroll and anything half typed.
function morph(shown, fresh) {
  if (shown.nodeType !== Node.ELEMENT_NODE) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
  } else if (shown.nodeName === "TEMPLATE") {
    shown.replaceWith(fresh);
  } else if (!shown.matches("input, select, output, [data-not-live]") && !shown.isEqualNode(fresh)) {
    copyAttributes(shown, fresh);
    morphChildren(shown, fresh);
  }
}

function morphChildren(shown, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((node) => node.id));
  for (const node of [...shown.children]) if (node.id && !ids.has(node.id)) node.remove();
  wanted.forEach((node, index) => {
    const rest = node.id ? [...shown.childNodes].slice(index) : [shown.childNodes[index]];
    const twin = rest.find((other) => other && sameKind(other, node));
    if (!twin) return shown.insertBefore(node, shown.childNodes[index] ?? null);
    // What stands before it goes, since moving the twin would take the focus from it.
    while (shown.childNodes[index] !== twin) shown.childNodes[index].remove();
    morph(twin, node);
  });
  while (shown.childNodes.length > wanted.length) shown.lastChild.remove();
}

function showLoss(cause) {
  document.body.classList.toggle("lost", Boolean(cause));
  const notice = document.getElementById("lost");
  notice.hidden = !cause;
  for (const words of notice.querySelectorAll("[data-cause]")) words.hidden = words.dataset.cause !== cause;
}

async function ask() {
  try {
    const response = await fetch(location.href, {
      headers: { "If-None-Match": live.dataset.etag },
      cache: "no-store",
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.type === "opaqueredirect") return location.reload(); // The session is over.
    if (response.status === 503) return showLoss("database");
    if (response.ok) {
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
      morph(live, fresh.getElementById("live"));
      document.title = fresh.title;
      guardJobs();
      countTicks();
    }
    showLoss(response.ok || response.status === 304 ? null : "daemon");
  } catch {
    showLoss("daemon");
  }
}

// One request at a time, so that an old answer never lands on a newer one.
export const refresh = () => (lastRequest = lastRequest.then(() => live.dataset.etag && ask()));

export async function keepLive() {
  guardJobs();
  while (live.dataset.etag) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (!document.hidden) await refresh();
  }
}
