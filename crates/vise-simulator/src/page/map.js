// Draws the menu map, and marks the dialog's place in it.

/** @import { Graph, GraphEdge, State } from "./types.js" */
/** @import { Box, Link } from "./layout.js" */
import { byId, count, reveal, svg } from "./dom.js";
import { NODE_HEIGHT, layOut } from "./layout.js";

/** How much of the map stays in view round the current node, across and down. */
const SURROUNDINGS = [190, 90];
const LONGEST_SELECTOR = 3;
/** A map of more nodes shows only the stack and the choices along it, until it is unfolded. */
const MOST_UNFOLDED = 36;

const map = byId("map");
/** @type {State | null} */
let shown = null;
let isUnfolded = false;
let drawnGraph = "";
let shownPlace = "";
/** @type {Map<string, SVGElement>} */
let nodes = new Map();
/** @type {[Link, SVGElement][]} */
let links = [];

/** @param {State} state */
export function showMap(state) {
  const { application, turn, errors } = (shown = state);
  if (!application) return;
  const stack = turn?.frames.map((frame) => frame.node) ?? [];
  const isLarge = application.graph.nodes.length > MOST_UNFOLDED;
  const path = isLarge && !isUnfolded ? stack : null;
  const graph = JSON.stringify([application.graph, path]);
  if (graph !== drawnGraph) draw(application.graph, path);
  byId("unfold").hidden = !isLarge;

  for (const [name, node] of nodes) {
    node.classList.toggle("stacked", stack.includes(name));
    node.classList.toggle("current", name === turn?.node);
    for (const severity of ["warning", "error"]) {
      const isFound = application.findings?.some((finding) => finding.node === name && finding.severity === severity);
      node.classList.toggle(severity, Boolean(isFound));
    }
  }
  for (const [{ from, to }, link] of links) {
    const isTaken = stack.some((name, depth) => name === from.node.name && stack[depth + 1] === to.node.name);
    link.classList.toggle("taken", isTaken);
    link.classList.toggle("ahead", from.node.name === turn?.node);
    // Over the lines that share its trunk.
    if (isTaken) link.parentNode?.append(link);
  }
  map.firstElementChild?.setAttribute("aria-label", turn ? `At ${stack.join(", then ")}` : "No call is open");

  const place = `${turn?.node} ${errors.length}`;
  if (place !== shownPlace || graph !== drawnGraph) keepInView();
  [drawnGraph, shownPlace] = [graph, place];
}

function keepInView() {
  const node = map.querySelector(".current") ?? map.querySelector(".node");
  if (node) reveal(map, node, ...SURROUNDINGS);
}

/** @type {(graph: Graph, path: string[] | null) => void} */
function draw(graph, path) {
  const { boxes, width, height, ...layout } = layOut(graph, path);
  nodes = new Map(boxes.map((box) => [box.node.name, drawNode(box)]));
  links = layout.links.map((link) => [link, drawLink(link)]);
  const lines = svg("g", {}, ...links.map(([, drawn]) => drawn));
  map.replaceChildren(svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" }, lines, ...nodes.values()));
  byId("map-count").textContent = (path ? `${boxes.length} of ` : "") + count(graph.nodes.length, "node");
}

/** @param {Box} box */
function drawNode(box) {
  const { node, text, x, y, width, folded } = box;
  const [kind, remark] = !node.file
    ? ["missing", "has no code"]
    : !node.shows
      ? ["passing", "shows no screen"]
      : ["", node.ends ? "ends the call" : "shows a screen"];
  const drawn = svg(
    "g",
    { class: `node ${kind}`, transform: `translate(${x} ${y})` },
    svg("title", {}, `${node.name} ${remark}`),
    svg("rect", { y: -NODE_HEIGHT / 2, width, height: NODE_HEIGHT, rx: node.ends ? NODE_HEIGHT / 2 : 5 }),
    svg("text", { x: width / 2 }, text),
    folded > 0 && svg("text", { class: "folded", x: width + 6 }, `+${folded}`),
    svg("circle", { cx: width - 1, cy: 1 - NODE_HEIGHT / 2, r: 5 }),
  );
  /** @param {boolean} isOver */
  const point = (isOver) => links.forEach(([link, line]) => line.classList.toggle("pointed", isOver && [link.from, link.to].includes(box)));
  drawn.addEventListener("pointerenter", () => point(true));
  drawn.addEventListener("pointerleave", () => point(false));
  return drawn;
}

/** @param {Link} link */
function drawLink({ from, to, edges, inTree }) {
  const selectors = edges.flatMap((edge) => edge.selector ?? []);
  const text = [selectors.join(","), `${selectors[0]}+`].find((each) => each.length <= LONGEST_SELECTOR) ?? "…";
  const kinds = `${inTree ? "" : "cross"} ${edges.every((edge) => edge.test) ? "conditional" : ""}`;
  return svg(
    "g",
    { class: `edge ${kinds}` },
    svg("title", {}, edges.map(describe).join("\n")),
    svg("path", { d: inTree ? elbow(from, to) : curve(from, to) }),
    svg("text", { x: to.x - 6, y: to.y }, text),
  );
}

/** @type {(from: Box, to: Box) => string} */
function elbow(from, to) {
  const [trunk, drop] = [from.columnEnd + 11, to.y - from.y];
  const radius = Math.min(6, Math.abs(drop) / 2);
  const turn = radius * Math.sign(drop);
  return `M${from.x + from.width} ${from.y}H${trunk - radius}q${radius} 0 ${radius} ${turn}V${to.y - turn}q0 ${turn} ${radius} ${turn}H${to.x}`;
}

/**
 * To the left side of a node in a later column, else round to its right side.
 * @type {(from: Box, to: Box) => string}
 */
function curve(from, to) {
  const start = from.x + from.width;
  if (to.depth > from.depth) return `M${start} ${from.y}C${start + 45} ${from.y} ${to.x - 45} ${to.y} ${to.x} ${to.y}`;
  const [leave, end] = [to.depth < from.depth ? from.x : start, to.x + to.width];
  const pull = to.depth < from.depth ? leave - 45 : from.columnEnd + 18;
  return `M${leave} ${from.y}C${pull} ${from.y} ${to.columnEnd + 18} ${to.y} ${end} ${to.y}`;
}

/** @param {GraphEdge} edge */
function describe({ selector, label, test }) {
  if (test) return `if ${test.flag} is ${test.set ? "set" : "clear"}`;
  return selector === null ? "always" : `${selector} ${label ?? ""}`;
}

byId("unfold").addEventListener("click", () => {
  isUnfolded = !isUnfolded;
  byId("unfold").ariaPressed = String(isUnfolded);
  if (shown) showMap(shown);
});
byId("overview").addEventListener("click", () => {
  byId("overview").ariaPressed = String(map.classList.toggle("overview"));
  keepInView();
});
addEventListener("resize", keepInView);
