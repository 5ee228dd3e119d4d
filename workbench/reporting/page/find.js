// The search box. It reads a cell, a grid or a diagram in the spellings that people use.

const MOST_FOUND = 12;
const EXAMPLES = "Try A_2(8,4;4), A_2(7,3), q=3 d=6, or the rows of a diagram, such as 6,5,4,4,4.";

/** The letters that the text gives by name, its other numbers, and whether it can be a cell and a diagram. */
function readQuery(typed) {
  let text = typed.normalize("NFKC").toLowerCase().replaceAll(/δ|\\delta/g, "delta");
  const named = {};
  const take = (pattern, letter) => {
    text = text.replace(pattern, (_, value) => {
      named[letter] = value === "q" || value === undefined ? "any" : +value;
      return " ";
    });
  };
  const isNamedCell = /^\W*a(?![a-pr-z])/.test(text);
  take(/^\W*a[\s_{]*(\d+|q)?}?\s*(?=(?:\\left)?[([])/, "q"); // A_2(, A2(, A_{2}(, A_q(
  take(/[)\]]_?{?(\d+)}?\W*$/, "q"); // (8,4;4)_2
  take(/(?:gf|f)[\s_({]*(\d+)/, "q");
  take(/(?<![a-z])v\s*=?\s*(\d+)/, "n");
  for (const letter of ["delta", "q", "n", "d", "k"]) take(new RegExp(`(?<![a-z])${letter}\\s*[=:]?\\s*(\\d+)`), letter);
  const isMixed = text.includes("mixed");
  const isNamedDiagram = "delta" in named || /row|col|diagram/.test(text);
  const mayBeDiagram = !isNamedCell && !isMixed && !["n", "d", "k"].some((letter) => letter in named);
  const numbersIn = (part) => (part.match(/\d+/g) ?? []).map(Number);
  const [beforeSemicolon, afterSemicolon = ""] = text.split(";");
  const diagram = mayBeDiagram && { rows: numbersIn(beforeSemicolon), delta: named.delta ?? numbersIn(afterSemicolon)[0] };
  return { named, numbers: numbersIn(text), isMixed, mayBeCell: !isNamedDiagram, diagram };
}

const foundLink = (id, name, remark) => make("a", { href: `#${id}` }, name, make("small", remark));

/** Why a cell is not on the page. */
function absence(cell) {
  const { n, d, k } = cell;
  if (k !== null && k > n) return " has k larger than n. The order is q, n, d, k.";
  if (d > (k === null ? n : 2 * Math.min(k, n - k))) return " is 1: no two subspaces are that far apart.";
  return [" is not on this page. Try ", make("code", `workbench bounds ${cellOptions(cell)}`)];
}

/** Numbers without a name stand for the letters that are left, in the order q, n, d, k. */
function findCells({ named, numbers, isMixed }) {
  const left = [...numbers];
  const [q, n, d, k = null] = ["q", "n", "d", "k"].map((letter) => named[letter] ?? left.shift());
  if (left.length || (isMixed && k !== null) || q === undefined) return {};
  if (n === undefined || d === undefined) {
    const isWanted = (grid) => (d === undefined ? grid.id.startsWith(`q${q}-`) : grid.id === `q${q}-d${d}`);
    const grids = n === undefined ? all(".grid").filter(isWanted) : [];
    return { links: grids.map(({ id }) => foundLink(id, id.replace(/q(\d+)-d(\d+)/, "The table for q = $1, d = $2"))) };
  }
  const fields = q === "any" ? all("#fields a").map((link) => +link.dataset.q) : [q];
  const links = fields.map((each) => ({ q: each, n, d, k })).filter(heldCell).map((cell) => {
    const held = heldCell(cell);
    const name = cellId(held) === cellId(cell) ? cellName(cell) : [cellName(cell), " = ", cellName(held)];
    return foundLink(cellId(cell), name, cellSummary(facts.cells[cellId(held)]));
  });
  return { links, missing: q !== "any" && [cellName({ q, n, d, k }), absence({ q, n, d, k })] };
}

/** Rising numbers are the columns from the left, as many papers give them. Unsettled pairs come first. */
function findPairs({ named, diagram }) {
  const lengths = diagram.rows.filter(Boolean);
  const rows = isDiagram(lengths) ? lengths : isDiagram(lengths.reverse()) && conjugate(lengths);
  if (!rows) return {};
  const urgency = (pair) => ["refuted", "open", "attained"].indexOf(pairFacts(pair).status);
  const links = pairsOn(rows)
    .filter(({ q, delta }) => q === (named.q ?? q) && delta === (diagram.delta ?? delta))
    .sort((first, second) => urgency(first) - urgency(second))
    .map((pair) => {
      const { status, dimension, bound } = pairFacts(pair);
      return foundLink(pairId(pair), pairName(pair), `${status}: dimension ${dimension}, bound ${bound}`);
    });
  const command = `workbench ferrers -q ${named.q ?? 2} --rows ${rows} --delta ${diagram.delta ?? 2}`;
  return { links, missing: rows.length > 1 && [`The atlas has no such pair on rows ${rows}. Try `, make("code", command)] };
}

/** Links to all that the text can mean; or else one remark. */
function find(text) {
  const query = readQuery(text);
  const readings = [query.mayBeCell && findCells(query), query.diagram && findPairs(query)];
  const links = readings.flatMap((reading) => reading.links ?? []);
  const missing = readings.find((reading) => reading.missing)?.missing;
  return links.length ? links.slice(0, MOST_FOUND) : [make("p.aside", missing ?? EXAMPLES)];
}

function setUpFinder() {
  const [form, box, list] = [one("#finder"), one("#finder input"), one("#found")];
  const showFound = () => {
    list.replaceChildren(...find(box.value));
    list.hidden = false;
  };
  const dismiss = () => {
    box.focus();
    list.hidden = true;
  };
  box.addEventListener("input", showFound);
  box.addEventListener("click", showFound);
  list.addEventListener("click", (event) => event.target.closest("a") && dismiss());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    showFound();
    one("a", list)?.click();
  });
  form.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && event.key !== "Escape") return;
    event.preventDefault();
    if (!step) return dismiss();
    if (list.hidden) showFound();
    const stops = [box, ...all("a", list)];
    stops[stops.indexOf(event.target) + step]?.focus();
  });
  for (const kind of ["pointerdown", "focusin"]) {
    document.addEventListener(kind, (event) => (list.hidden ||= !form.contains(event.target)));
  }
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === box || one("#panel").open) return;
    event.preventDefault();
    box.focus();
    box.select();
  });
}
