// The rows that are ticked, for a button that acts on all of them.

const boxes = (state = "") => [...document.querySelectorAll(`[data-tick]${state}`)];

export function ticked() {
  const names = { lines: [], orders: [] };
  for (const box of boxes(":checked")) names[box.dataset.tick].push(box.value);
  return names;
}

export function tickAll(checked) {
  for (const box of boxes()) box.checked = checked;
  countTicks();
}

// Rows come and go as the page is updated, so this follows each update too.
export function countTicks() {
  const count = boxes(":checked").length;
  for (const shown of document.querySelectorAll("[data-tick-count]")) shown.value = count;
  for (const all of document.querySelectorAll("[data-tick-all]")) all.checked = count > 0 && count === boxes().length;
}

document.addEventListener("change", ({ target }) => {
  if ("tickAll" in target.dataset) tickAll(target.checked);
  else if ("tick" in target.dataset) countTicks();
});
