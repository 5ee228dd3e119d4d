// What the panel says of a cell or of a pair. Each function returns elements, and changes nothing.

const OWNERS = { library: "the library's code", yours: "your code" };
const LONG = 12; // A number with more digits gets a line of its own, and is not repeated.
const STATUS_SIGNS = { attained: "✓", refuted: "✗", open: "?" };

const words = (size) => (size === "1" ? "1 word" : `${size} words`);
const downloadLink = ({ name, url }) => make("a", { download: name, href: url }, name);
const verdictBox = (tone, sign, text) => make(`div.verdict.${tone}`, make("span", { "aria-hidden": true }, sign), make("span", text));
const section = (title, ...content) => make("section", make("h3", title), content);

/** A list of [term, description], without those that have no description. */
function factList(rows) {
  const given = rows.filter(([, description]) => description);
  return make("dl.facts", given.map(([term, description]) => [make("dt", term), make("dd", description)]));
}

function figures(rows) {
  const given = rows.filter(([, value]) => value !== undefined);
  const isLong = given.some(([, value]) => String(value).length > LONG);
  const items = given.map(([label, value]) => make("div", make("dt", label), make("dd", value)));
  return make(isLong ? "dl.figures.long" : "dl.figures", items);
}

/** A diagram. The dots in the `top` rows and the `right` columns are hollow. */
function dots(rows, top = 0, right = 0) {
  const line = (row, i) => "●".repeat(i < top ? 0 : Math.max(0, row - right)).padEnd(row, "○");
  return make("span.dots", { "aria-hidden": true }, rows.map((row, i) => make("span", line(row, i))));
}

/** A cell's name, as a link if the page has it. With an `owner`, the link leads to that one of its codes. */
function cellLink(id, owner) {
  const cell = parseCell(id);
  return heldCell(cell) ? make("a", { href: `#${id}${owner ? `/${owner}` : ""}` }, cellName(cell)) : cellName(cell);
}

// Bounds. A chain has the bound first, and then all that it rests on.

function readStep([number, ...premises]) {
  const [id, value, label, source] = facts.steps[number];
  const reason = [facts.texts[label], facts.texts[source]].filter(Boolean).join(": ");
  return { id, value, premises, reason: reason[0].toUpperCase() + reason.slice(1), isHeld: !facts.texts[source] };
}

function chainOf(chain, relation) {
  const lines = chain.map(readStep).map(({ id, value, premises, reason, isHeld }, place) => [
    place ? cellLink(id, isHeld && "library") : cellName(parseCell(id)),
    ` ${relation} `,
    place ? value : make("b", value),
    make("small", reason, premises.length > 0 && `; from ${premises.length > 1 ? "lines" : "line"} ${premises.map((each) => each + 1).join(", ")}`),
  ]);
  return lines.length > 1 ? make("ol.chain", lines.map((line) => make("li", line))) : make("p.bound", lines);
}

const chainsOf = (chains, relation) => chains.map((chain) => chainOf(chain, relation));
const firstValue = (chains) => chains && readStep(chains[0][0]).value;

/** The numbers of a cell with their names, as its grid has them. */
function cellFigures(held) {
  return [
    ["library", held.library?.size],
    ["yours", held.oneCode ? undefined : held.yours?.size],
    ["published", firstValue(held.published)],
    ["your table", firstValue(held.own)],
    ["derived", firstValue(held.derived)],
    ["upper bound", firstValue(held.upper)],
  ].filter(([, value]) => value);
}

const cellSummary = (held) => cellFigures(held).map((figure) => figure.join(" ")).join(", ");

// Codes.

function builtOn(code) {
  const item = ([id, owner, size]) => make("li", `${OWNERS[owner]} of `, cellLink(id, owner), `, ${words(size)}`);
  return code.builtOn && make("ul", code.builtOn.map(item));
}

function partsOf({ parts, partsLeftOut }) {
  const block = ({ vector, rows, dimension, origin }) =>
    make("figure", make("code", vector), dots(rows), make("small", `dimension ${dimension}, ${origin}`));
  return make(
    "details",
    make("summary", "Its parts, the largest first"),
    parts.filter((part) => part.name).map(({ name, size }) => make("p", `${name}: ${words(size)}`)),
    make("div.blocks", parts.filter((part) => part.vector).map(block)),
    partsLeftOut > 0 && make("p", `The certificate has ${partsLeftOut} more.`),
  );
}

const checksOf = ({ checks }) =>
  make("details", make("summary", "How it was verified"), make("ul", checks.map((check) => make("li", check))));
const foundBy = (code, more) => [facts.texts[code.method] || "unknown", more, make("small", facts.texts[code.gloss])];
const heading = (name, { size }) => (size.length > LONG ? name : `${name}: ${words(size)}`);

function libraryCard(cell, { library, yours, oneCode }) {
  const caution = "Run it away from your results folder, or it takes your larger code.";
  return make(
    "div.held",
    { "data-owner": oneCode ? "library yours" : "library" },
    make("h4", heading("The library's code", library)),
    make("p", facts.texts[library.how], oneCode && " Your result is this same code."),
    factList([
      ["Found by", foundBy(library)],
      ["Built on", builtOn(library)],
      ["Get it", [make("code", `workbench code ${cellOptions(cell)} --out code.json`), yours?.isLarger && make("small", caution)]],
      ["Certificate", oneCode && downloadLink(yours.download)],
    ]),
    oneCode && [partsOf(yours), checksOf(yours)],
  );
}

function yourCard(cell, { yours }) {
  return make(
    "div.held",
    { "data-owner": "yours" },
    make("h4", heading("Your code", yours), " ", make("small", yours.relation)),
    make("p", facts.texts[yours.how]),
    factList([
      ["Found by", foundBy(yours, `; seed ${yours.seed}`)],
      ["Stored as", yours.cell !== cellId(cell) && [cellName(parseCell(yours.cell)), ", the dual cell"]],
      ["Built on", builtOn(yours)],
      ["Limit", yours.bound && `This kind of search can make no code of more than ${words(yours.bound)}.`],
      ["Certificate", downloadLink(yours.download)],
    ]),
    partsOf(yours),
    checksOf(yours),
  );
}

/** `asked` is the name by which the reader came, and `cell` the page's name for the same value. */
function cellPanel(cell, asked) {
  const held = facts.cells[cellId(cell)];
  const { sign, tone } = facts.marks[held.standing];
  const [upper, ...otherUppers] = held.upper;
  const cards = [held.library && libraryCard(cell, held), held.yours && !held.oneCode && yourCard(cell, held)];
  return {
    title: cellId(asked) === cellId(cell) ? cellName(cell) : [cellName(asked), " = ", cellName(cell)],
    body: [
      verdictBox(tone, sign, facts.texts[held.verdict]),
      figures(cellFigures(held)),
      cards.some(Boolean) && section("What we hold", cards),
      section(
        "What others have published",
        held.published ? chainsOf(held.published, "≥") : make("p.aside", "Our sources have no lower bound for this cell."),
      ),
      held.own && section("Your table", chainsOf(held.own, "≥")),
      held.derived && section("Derived lower bound", chainsOf(held.derived, "≥")),
      section(
        "Upper bound",
        chainOf(upper, "≤"),
        held.ratio && held.standing !== "maximum" && make("p.aside", `The largest code that we hold is ${held.ratio} of the upper bound.`),
      ),
      otherUppers.length > 0 && section("Other cited upper bounds", chainsOf(otherUppers, "≤")),
    ],
  };
}

// Pairs.

function pairVerdict({ status, dimension, upper, bound }) {
  const largest = dimension === upper ? `is ${upper}` : `is between ${dimension} and ${upper}`;
  return {
    attained: `Attained: a code has dimension ${bound}, which is the Ferrers bound.`,
    refuted: `Refuted: no linear code attains the Ferrers bound of ${bound}. The largest dimension ${largest}.`,
    open: `Open: our best code has dimension ${dimension}, and the Ferrers bound is ${bound}.`,
  }[status];
}

/** The diagram, in which the dots that the bound counts are full. */
function boundDrawing({ rows, delta }, bound) {
  const left = (top) => rows.slice(top).reduce((sum, row) => sum + Math.max(0, row - (delta - 1 - top)), 0);
  const top = Array.from({ length: delta }, (_, i) => left(i)).indexOf(bound);
  const caption = make("figcaption.aside", "The Ferrers bound is the number of full dots.");
  return make("figure.large", dots(rows, top, delta - 1 - top), caption);
}

function pairLink(pair) {
  const { status, dimension, bound } = pairFacts(pair);
  const sign = make(`span.sign.${status}`, { "aria-hidden": true }, STATUS_SIGNS[status]);
  const link = make("a", { href: `#${pairId(pair)}` }, `δ = ${pair.delta}, q = ${pair.q}`);
  return make("p", sign, " ", link, " ", make("small", `${status}, ${dimension} of ${bound}`));
}

function pairPanel(pair) {
  const held = pairFacts(pair);
  const [yours, refutation] = [facts.probes, facts.refutations].map((table) => eitherWay(table, pair));
  const turned = { ...pair, rows: conjugate(pair.rows) };
  const heldRows = (pairId(pair) in facts.pairs ? pair : turned).rows.join(",");
  const command = `workbench ferrers -q ${pair.q} --rows ${pair.rows.join(",")} --delta ${pair.delta} --out code.json`;
  const others = pairsOn(pair.rows).filter((other) => pairId(other) !== pairId(pair));
  return {
    title: pairName(pair),
    body: [
      verdictBox(held.status, STATUS_SIGNS[held.status], pairVerdict(held)),
      boundDrawing(pair, held.bound),
      factList([
        ["Conjugate", pairId(turned) === pairId(pair) ? "the same diagram" : make("a", { href: `#${pairId(turned)}` }, `rows ${turned.rows}`)],
        ["Best code", `dimension ${held.dimension} on rows ${heldRows}: ${held.origin}`],
        ["Your result", yours && `dimension ${yours.dimension}: ${yours.origin}`],
        ["Certificate", yours?.download && downloadLink(yours.download)],
        [held.status === "open" ? "Search" : "Get it", make("code", command)],
      ]),
      refutation && section("The refutation", make("p", refutation.credit), make("pre", refutation.reasons?.join("\n"))),
      others.length > 0 && section("The same diagram", others.map(pairLink)),
    ],
  };
}
