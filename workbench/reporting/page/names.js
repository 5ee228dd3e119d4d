// The page's facts, the names of cells and diagrams, and the one way in which elements are made.
// A size is always a string of digits here: a number would round it.

let facts; // What facts.py wrote; routes.js reads it when the page has loaded.

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** An element, from "tag.class", attributes if any, and children. A string is always text, and never markup. */
function make(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) element.setAttribute(key, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

// A cell is {q, n, d, k}, with k null in mixed dimension.

const cellId = ({ q, n, d, k }) => `q${q}-n${n}-d${d}-${k === null ? "mixed" : `k${k}`}`;
const cellOptions = ({ q, n, d, k }) => `-q ${q} -n ${n} -d ${d} ${k === null ? "--mixed" : `-k ${k}`}`;
const cellName = ({ q, n, d, k }) =>
  make("span.name", make("i", "A"), make("sub", q), `(${n},${d}${k === null ? "" : `;${k}`})`);

function parseCell(id) {
  const match = /^q(\d+)-n(\d+)-d(\d+)-(?:k(\d+)|mixed)$/.exec(id);
  return match && { q: +match[1], n: +match[2], d: +match[3], k: match[4] ? +match[4] : null };
}

/** The cell of this page that has the same value: itself, that with the next even d, or the dual. */
function heldCell(cell) {
  const even = { ...cell, d: cell.d + (cell.d % 2) };
  const names = cell.k === null ? [cell] : [cell, even, { ...even, k: cell.n - cell.k }];
  return names.find((name) => cellId(name) in facts.cells);
}

// A pair is {q, delta, rows}.

const pairId = ({ q, delta, rows }) => `q${q}-delta${delta}-${rows.join("-")}`;
const pairName = ({ q, delta, rows }) => `Rows ${rows.join(",")} at δ = ${delta}, q = ${q}`.replaceAll(" = ", "\xa0=\xa0");
const conjugate = (rows) => Array.from({ length: rows[0] }, (_, column) => rows.filter((row) => row > column).length);
const LONGEST_ROW = 1000;
const isDiagram = (rows) => rows.length > 0 && rows.every((row, i) => row > 0 && row <= (rows[i - 1] ?? LONGEST_ROW));

function parsePair(id) {
  const match = /^q(\d+)-delta(\d+)-(\d+(?:-\d+)*)$/.exec(id);
  const rows = match && match[3].split("-").map(Number);
  return match && isDiagram(rows) ? { q: +match[1], delta: +match[2], rows } : null;
}

/** What one of the facts' tables has for a pair, in either orientation. */
const eitherWay = (table, pair) => table[pairId(pair)] ?? table[pairId({ ...pair, rows: conjugate(pair.rows) })];

function pairFacts(pair) {
  const found = eitherWay(facts.pairs, pair);
  if (!found) return null;
  const [dimension, upper, bound, origin] = found;
  const status = dimension === bound ? "attained" : upper < bound ? "refuted" : "open";
  return { dimension, upper, bound, status, origin: facts.texts[origin] };
}

/** Every pair of this page on a diagram. */
function pairsOn(rows) {
  const fields = all(".atlas").map((atlas) => +atlas.id.replace("atlas-q", ""));
  const deltas = Array.from({ length: Math.max(rows.length, rows[0]) + 1 }, (_, i) => i + 1);
  return fields.flatMap((q) => deltas.map((delta) => ({ q, delta, rows }))).filter(pairFacts);
}
