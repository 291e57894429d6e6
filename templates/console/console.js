// Comforts only: every page works without them.
"use strict";

// While an element is marked data-poll, keep it fresh; then load the finished page.
async function poll() {
  const shown = document.querySelector("[data-poll]");
  if (!shown) return;
  const lost = document.getElementById("lost");
  try {
    const answer = await fetch(shown.dataset.poll);
    if (answer.status > 500) throw new Error(answer.statusText);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.querySelector("[data-poll]");
    if (!fresh) return finish(shown, page);
    if (fresh.innerHTML !== shown.innerHTML) shown.replaceChildren(...fresh.childNodes);
    lost.hidden = true;
  } catch {
    lost.hidden = false;
  }
  setTimeout(poll, 1000);
}

// Where it can, swap only the part that waited: a file may have been chosen meanwhile.
function finish(shown, page) {
  const part = shown.closest("[data-part]");
  const ready = part && page.querySelector("[data-part]");
  if (ready) part.replaceWith(ready);
  else if (new URL(shown.dataset.poll, location).href === location.href.split("#")[0]) location.reload();
  else location.replace(shown.dataset.poll);
}
setTimeout(poll, 500);

// A heatmap is one stop for the Tab key; the arrow keys move within it.
for (const table of document.querySelectorAll("table.heat")) {
  const grid = [...table.tBodies[0].rows].map((row) => [...row.querySelectorAll("td a")]);
  for (const cell of grid.flat()) cell.tabIndex = -1;
  let current = grid[0].at(-1);
  current.tabIndex = 0;
  // The latest months stay in view, also when a tablet is turned.
  new ResizeObserver(() => (table.parentElement.scrollLeft = table.offsetWidth)).observe(table.parentElement);
  table.addEventListener("keydown", (event) => {
    const row = grid.findIndex((cells) => cells.includes(event.target));
    if (row < 0 || event.altKey || event.metaKey) return;
    const column = grid[row].indexOf(event.target);
    const next = {
      ArrowLeft: grid[row][column - 1],
      ArrowRight: grid[row][column + 1],
      ArrowUp: grid[row - 1]?.[column],
      ArrowDown: grid[row + 1]?.[column],
      Home: grid[row][0],
      End: grid[row].at(-1),
    }[event.key];
    if (!next) return;
    event.preventDefault();
    current.tabIndex = -1;
    current = next;
    current.tabIndex = 0;
    current.focus();
    // The browser counts a cell as in view while the row's label covers it.
    const label = current.closest("tr").querySelector(".label").getBoundingClientRect();
    table.parentElement.scrollLeft -= Math.max(0, label.right + 4 - current.getBoundingClientRect().left);
  });
}

// While an upload's choices change, keep its preview in step. The parts are marked data-live.
const teaching = document.querySelector("form.teaching");
let changes = 0;
let previewing = Promise.resolve();
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
teaching?.addEventListener("change", () => {
  const change = ++changes;
  document.getElementById("effect").inert = true;
  previewing = Promise.all([previewing, pause(300)]).then(() => preview(change)).catch(() => teaching.submit());
});

async function preview(change) {
  if (change !== changes) return;
  let answer = await fetch(teaching.action, { method: "POST", body: new URLSearchParams(new FormData(teaching)) });
  while (change === changes) {
    if (!answer.ok) throw new Error(answer.statusText);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    if (!page.querySelector("[data-poll]")) return change === changes && showPreview(page);
    await pause(400);
    answer = await fetch(answer.url);
  }
}

function showPreview(page) {
  const focused = document.activeElement.name;
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    const scrolled = part.querySelector(".long")?.scrollTop;
    part.replaceChildren(...fresh.childNodes);
    part.querySelector(".long")?.scrollTo(0, scrolled);
    part.inert = false;
  }
  if (focused && document.activeElement === document.body) teaching.elements[focused]?.focus();
}

for (const input of document.querySelectorAll("input[data-most-bytes]")) {
  input.addEventListener("change", () => {
    const large = [...input.files].reduce((sum, file) => sum + file.size, 0) > Number(input.dataset.mostBytes);
    input.setCustomValidity(large ? input.dataset.tooLarge : "");
  });
}
