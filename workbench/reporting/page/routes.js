// From the address to what is shown. A *place* is the news, a grid, an atlas or the notation; a panel lies over a place.
// Each entry of the history remembers its place, so back and forward bring both back.

document.documentElement.classList.add("scripted");
history.scrollRestoration = "manual";

const cellLinks = new Map(); // From a cell's id to its link in a grid.
const latest = new Map(); // For the tables and the atlas, the place that was last shown.
const scrolled = new Map(); // For each place that was left, how far the window was scrolled.
let place = null;
let opener = null; // What had the focus before the panel opened.

function markCurrent(links, isCurrent) {
  for (const link of links) isCurrent(link) ? link.setAttribute("aria-current", "true") : link.removeAttribute("aria-current");
}

/** The place that an id stands for, or null. The tables first open where constant dimension starts. */
function placeOf(id) {
  const element = document.getElementById(id);
  if (!element?.closest(".view")) return null;
  if (id === "tables") return latest.get(id) ?? one(".grid[id$='-d4']") ?? one(".grid");
  if (id === "atlas") return latest.get(id) ?? one(".atlas");
  return element.closest(".grid, .atlas, .view");
}

function prepareGrid(grid) {
  const [q, d] = grid.id.match(/\d+/g);
  one(`.distances[data-q="${q}"]`).classList.add("current");
  for (const link of all("#fields a")) {
    const sameDistance = document.getElementById(`q${link.dataset.q}-d${d}`);
    link.hash = sameDistance?.id ?? one(`.distances[data-q="${link.dataset.q}"] a`).hash;
  }
  for (const link of all("td a", grid)) {
    const held = facts.cells[link.hash.slice(1)];
    const name = cellName(parseCell(link.hash.slice(1))).textContent;
    link.setAttribute("aria-label", `${name}: ${cellSummary(held)}; ${facts.marks[held.standing].meaning}`);
  }
}

function showPlace(next) {
  if (next === place) return;
  const view = next.closest(".view");
  const focused = document.activeElement;
  for (const element of all(".current")) element.classList.remove("current");
  for (const element of [view, next]) element.classList.add("current");
  if (next.matches(".grid")) prepareGrid(next);
  markCurrent(all("header nav a"), (link) => link.hash === `#${view.id}`);
  markCurrent(all(".picker a"), (link) => link.hash === `#${next.id}`);
  latest.set(view.id, next);
  place = next;
  for (const link of all(".picker [aria-current]", view)) link.scrollIntoView({ block: "nearest", inline: "nearest" });
  scrollTo(0, scrolled.get(next) ?? 0);
  if (!isShown(focused)) focusPlace();
}

const isShown = (element) => element?.isConnected && element.getClientRects().length > 0;

function focusPlace() {
  place.tabIndex = -1;
  place.focus({ preventScroll: true });
}

/** The panel that an id names, with the place where it belongs and its link there; or null. */
function panelOf(id) {
  const [asked, pair] = [parseCell(id), parsePair(id)];
  const cell = asked && heldCell(asked);
  if (cell) {
    const link = cellLinks.get(cellId(cell));
    return { ...cellPanel(cell, asked), home: link.closest(".grid"), link };
  }
  if (pair && pairFacts(pair)) {
    const home = placeOf(`atlas-q${pair.q}`);
    return { ...pairPanel(pair), home, link: one(`a[href="#${id}"]`, home) };
  }
  if (!asked && !pair) return null;
  const title = asked ? cellName(asked) : pairName(pair);
  return { title, body: [make("p", asked ? [cellName(asked), absence(asked)] : "The atlas has no such pair.")] };
}

function showPanel({ title, body }, owner) {
  const panel = one("#panel");
  one("#panel-title").replaceChildren(make("span", title));
  one("#panel-body").replaceChildren(make("div", body));
  if (!panel.open) panel.showModal();
  panel.scrollTop = 0;
  one("#panel-title").focus();
  const card = all(".held", panel).find((each) => each.dataset.owner.split(" ").includes(owner));
  card?.classList.add("chosen");
  card?.scrollIntoView({ block: "nearest" });
}

function hidePanel() {
  if (!one("#panel").open) return;
  one("#panel").close();
  if (isShown(opener)) opener.focus({ preventScroll: true });
  else focusPlace();
}

/** A panel that was opened by a link lies over the place of that link. Any other brings its own place into view. */
function route(isFromLink = false) {
  const [id, owner] = location.hash.slice(1).split("/");
  const panel = panelOf(id);
  const remembered = placeOf(history.state?.place);
  const first = (one("#new[data-empty]") && placeOf("tables")) ?? one("#new");
  if (place) scrolled.set(place, scrollY);
  if (!panel) {
    showPlace(remembered ?? placeOf(id) ?? first);
    hidePanel();
    if (id === "puncturing") one("#puncturing")?.scrollIntoView();
  } else {
    const before = place;
    showPlace(remembered ?? (isFromLink ? place : panel.home) ?? place ?? first);
    const isArriving = !isFromLink && (!remembered || place !== before || !one("#panel").open);
    if (isArriving && place.contains(panel.link ?? null)) {
      opener = panel.link;
      opener.scrollIntoView(remembered && place === before ? { block: "nearest" } : { block: "center", inline: "center" });
    }
    showPanel(panel, owner);
  }
  for (const link of all(".grid .chosen")) link.classList.remove("chosen");
  if (opener?.closest(".grid")) opener.classList.add("chosen");
  history.replaceState({ place: place.id }, "");
  document.title = panel ? `${one("#panel-title").textContent} · Subspace codes` : "Subspace codes";
}

/** The browser would scroll to a link's target, so links within the page are followed here. */
function follow(event) {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  const isFound = Boolean(link.closest("#found"));
  if (!one("#panel").open) opener = isFound ? one("#finder input") : link;
  if (link.hash !== location.hash) history.pushState(null, "", link.hash);
  route(!isFound);
}

function closePanel() {
  history.pushState(null, "", `#${place.id}`);
  route();
}

/** The arrow keys go to the next cell of a grid in their direction. */
function moveInGrid(event) {
  const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  let cell = event.target.closest(".grid td");
  if (!step || !cell || event.altKey || event.metaKey) return;
  event.preventDefault();
  const { rows } = cell.closest("table");
  do cell = rows[cell.parentElement.rowIndex + step[0]]?.cells[cell.cellIndex + step[1]];
  while (cell && !one("a", cell));
  if (!cell) return;
  one("a", cell).focus({ preventScroll: true });
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

document.addEventListener("DOMContentLoaded", () => {
  facts = JSON.parse(one("#facts").textContent);
  for (const link of all(".grid td a")) {
    cellLinks.set(link.id, link);
    link.removeAttribute("id"); // It is for readers without the script. With it, the browser would jump there.
  }
  const [header, panel] = [one("header"), one("#panel")];
  const measureHeader = () => document.body.style.setProperty("--header", `${header.getBoundingClientRect().height}px`);
  measureHeader();
  new ResizeObserver(measureHeader).observe(header);
  document.addEventListener("click", follow);
  document.addEventListener("keydown", moveInGrid);
  addEventListener("popstate", () => route());
  one("button", panel).addEventListener("click", closePanel);
  panel.addEventListener("click", (event) => event.offsetX < 0 && event.target === panel && closePanel());
  panel.addEventListener("cancel", (event) => {
    event.preventDefault();
    closePanel();
  });
  setUpFinder();
  route();
});
