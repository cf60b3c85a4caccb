"use strict";
// The page is whole without this script, which adds the panel, the look-up and the zoom.
// Users' text is only ever set as textContent, or cloned from the escaped markup.
document.documentElement.classList.add("js");

const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
const { names, absent, onlyTarget, rerun } = JSON.parse(one("#facts").textContent);
const [graph, canvas, panel, first, second] = ["#graph", "#canvas", "#panel", "#first", "#second"].map(one);
const [edges, nodes] = [all("#graph .edge"), all("#graph .node")];

const endsOf = (element) => (element.dataset.pair ?? element.dataset.ends).split(" ").map(Number);
const isAt = ([a, b], [u, v]) => (v === undefined ? a === u || b === u : (a === u && b === v) || (a === v && b === u));
const having = (elements, ends) => elements.filter((each) => isAt(endsOf(each), ends));
const rowsOf = (table, ends) => having(all(`${table} .link`), ends).map((link) => link.closest("tr"));

function make(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function aboutPair([u, v]) {
  const cards = having(all("#cards article"), [u, v]); // one for each lag that has an edge
  if (cards.length) return cards.flatMap((card) => [...card.cloneNode(true).children]);
  const evidence = absent[`${Math.min(u, v)} ${Math.max(u, v)}`] ?? (onlyTarget || "The graph has no edge between them.");
  const contradictions = rowsOf("#check", [u, v]).map(({ cells: [, given, pvalue] }) => {
    const text = `they are dependent given ${given.textContent.trim()} (adjusted p-value ${pvalue.textContent.trim()})`;
    return make("p", `The data contradicts the graph here: ${text}.`, "evidence bad");
  });
  return [make("h3", `${names[u]} and ${names[v]}`), make("p", evidence, "evidence"), ...contradictions];
}

function aboutColumn([u]) {
  const table = make("table", "");
  for (const row of rowsOf("#edges", [u])) {
    table.insertRow().append(...[...row.cells].slice(0, 2).map((cell) => cell.cloneNode(true)));
  }
  const text = table.rows.length ? "Its edges, strongest first." : onlyTarget || "It has no edge.";
  return [make("h3", names[u]), make("p", `${text} Look up a second column to see why a pair has none.`), table];
}

// `ends` holds one column or two.
function show(ends) {
  panel.replaceChildren(...(ends.length === 2 ? aboutPair(ends) : aboutColumn(ends)));
  [first.value, second.value] = [ends[0], ends[1] ?? ""];
  const chosen = having(edges, ends);
  edges.forEach((edge) => edge.classList.toggle("chosen", ends.length === 2 && chosen.includes(edge)));
  nodes.forEach((node, u) => node.classList.toggle("chosen", ends.includes(u)));
}

// Fade all but the edges at these columns; with none, fade nothing.
function spotlight(ends) {
  const lit = ends.length ? ends.flatMap((end) => having(edges, [end])) : edges;
  const near = new Set([...ends, ...lit.flatMap(endsOf)]);
  edges.forEach((edge) => edge.classList.toggle("dimmed", !lit.includes(edge)));
  nodes.forEach((node, u) => node.classList.toggle("dimmed", ends.length > 0 && !near.has(u)));
}

function centreOn(element) {
  const [box, view] = [element.getBoundingClientRect(), canvas.getBoundingClientRect()];
  canvas.scrollBy(box.x + box.width / 2 - view.x - view.width / 2, box.y + box.height / 2 - view.y - view.height / 2);
}

function choose(ends, source) {
  show(ends);
  spotlight(ends);
  if (!graph.contains(source)) centreOn(nodes[ends.at(-1)]);
  if (!source.matches("select")) panel.firstChild.scrollIntoView({ block: graph.contains(source) ? "nearest" : "center" });
}

for (const [select, blank] of [[first, []], [second, [new Option("any", "")]]]) {
  const options = names.map((name, u) => new Option(name, u));
  select.append(...blank, ...options.sort((a, b) => a.text.localeCompare(b.text, undefined, { numeric: true })));
  select.onchange = () => choose([...new Set([first.value, second.value].filter(Boolean).map(Number))], select);
}

let dragged = 0;
canvas.onpointerdown = () => (dragged = 0);
canvas.onpointermove = (event) => {
  if (event.pointerType !== "mouse" || event.buttons !== 1) return;
  canvas.scrollBy(-event.movementX, -event.movementY);
  dragged += Math.hypot(event.movementX, event.movementY);
};
document.onclick = ({ target }) => {
  const source = target.closest("[data-pair]");
  if (canvas.contains(target) && dragged > 5) dragged = 0;
  else if (source) choose(endsOf(source), source);
  else if (canvas.contains(target)) spotlight([]);
};
document.onkeydown = (event) => {
  const index = edges.indexOf(event.target);
  const step = { Enter: 0, " ": 0, ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") spotlight([]);
  if (index < 0 || step === undefined) return;
  event.preventDefault();
  const edge = edges.at((index + step) % edges.length);
  edge.focus();
  choose(endsOf(edge), edge);
};

const natural = graph.viewBox.baseVal;
const scale = () => graph.getBoundingClientRect().width / natural.width;
const fitting = () =>
  Math.min(1.3, (canvas.offsetWidth - 2) / natural.width, (parseFloat(getComputedStyle(canvas).maxHeight) - 2) / natural.height);

function zoom(to) {
  const factor = to / scale();
  const [x, y] = [canvas.scrollLeft + canvas.clientWidth / 2, canvas.scrollTop + canvas.clientHeight / 2];
  graph.style.width = `${natural.width * to}px`;
  canvas.scrollTo(x * factor - canvas.clientWidth / 2, y * factor - canvas.clientHeight / 2);
}
one("#smaller").onclick = () => zoom(Math.max(scale() / 1.4, fitting()));
one("#larger").onclick = () => zoom(Math.min(scale() * 1.4, 4));
one("#fit").onclick = () => zoom(fitting());

// A large graph opens at a size that can be read, on its strongest edge.
const strongest = all("#cards article").find((card) => new Set(endsOf(card)).size === 2);
const opening = strongest ? endsOf(strongest) : [0];
show(opening);
zoom(fitting() > 0.85 ? fitting() : 1);
centreOn(nodes[opening.at(-1)]);
