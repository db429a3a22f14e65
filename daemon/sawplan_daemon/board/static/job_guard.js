// Keeps a press from landing on a job that the operator has not seen.
//
// When the job changes, or a notice moves its buttons, they rest for a moment. That also absorbs a double tap.
// When the job on offer has been recalled, no other can be started until the notice about it is acknowledged.

const REST_MS = 1200;
let shown = { front: null, offered: null };
let restsUntil = 0;
let replaced = false;

function apply() {
  const resting = performance.now() < restsUntil;
  document.body.classList.toggle("job-replaced", replaced);
  for (const button of document.querySelectorAll("#controls button, #last button")) {
    // Saw down is about no job, and asks before it acts.
    const rests = resting && button.dataset.dialog !== "stop";
    if (rests || (replaced && "startsJob" in button.dataset)) button.setAttribute("aria-disabled", "true");
    else button.removeAttribute("aria-disabled");
  }
}

export function guardJobs() {
  const now = document.getElementById("now");
  if (!now) return;
  const { front, offered, recalled } = now.dataset;
  if (shown.offered && recalled.split(" ").includes(shown.offered)) replaced = true;
  // Whoever stops the saw knows that its jobs go.
  if (!recalled || document.getElementById("saw-down")) replaced = false;
  const top = document.getElementById("controls")?.offsetTop;
  if (shown.front !== null && (front !== shown.front || offered !== shown.offered || top !== shown.top)) {
    restsUntil = performance.now() + REST_MS;
    setTimeout(apply, REST_MS + 20);
  }
  shown = { front, offered, top };
  apply();
}

export function acknowledge() {
  replaced = false;
  apply();
  document.querySelector("[data-starts-job]:enabled")?.focus();
}
