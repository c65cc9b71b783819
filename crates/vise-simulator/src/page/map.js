// Draws the menu map, and marks the dialog's place in it.

/** @import { Finding, Graph, GraphEdge, GraphNode, State } from "./types.js" */
/** @import { Box, Link } from "./layout.js" */
import { byId, count, reveal, svg } from "./dom.js";
import { NODE_HEIGHT, isFlowScreen, layOut } from "./layout.js";

/** How much of the map stays in view round the current node, across and down. */
const SURROUNDINGS = [190, 90];
const SCROLLBAR_WIDTH = 12;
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
  const room = map.offsetWidth - SCROLLBAR_WIDTH;
  const graph = JSON.stringify([application.graph, path, room]);
  if (graph !== drawnGraph) draw(application.graph, path, room);
  byId("unfold").hidden = !isLarge;

  // The screen that shows a reason is not on the map, so its flow stands for it.
  const current = turn && (nodes.has(turn.screenName) ? turn.screenName : turn.node);
  const passed = new Set([...stack, ...(turn?.answeredScreens ?? []), current]);
  for (const [name, node] of nodes) {
    node.classList.toggle("stacked", passed.has(name));
    node.classList.toggle("current", name === current);
    node.classList.remove("warning", "error");
  }
  for (const finding of application.findings ?? []) {
    nodes.get(placeOf(finding, application.graph))?.classList.add(finding.severity);
  }
  for (const [{ from, to, inTree }, link] of links) {
    const isOnStack = stack.some((name, depth) => name === from.node.name && stack[depth + 1] === to.node.name);
    const isPassed = passed.has(from.node.name) && passed.has(to.node.name);
    const isTaken = isOnStack || (Boolean(from.node.flow) && inTree && isPassed);
    link.classList.toggle("taken", isTaken);
    link.classList.toggle("ahead", from.node.name === current);
    // The last line drawn lies over those that share its way.
    if (isTaken) link.parentNode?.append(link);
  }
  map.firstElementChild?.setAttribute("aria-label", turn ? `At ${[...new Set([...stack, current])].join(", then ")}` : "No call is open");

  const place = `${current} ${errors.length}`;
  if (place !== shownPlace || graph !== drawnGraph) keepInView();
  [drawnGraph, shownPlace] = [graph, place];
}

/**
 * The name of a finding's node. In a flow, it is the last screen that begins at or above the finding's line.
 * @type {(finding: Finding, graph: Graph) => string}
 */
function placeOf({ node, file, line }, graph) {
  const above = graph.nodes.filter((each) => each.flow === node && each.file === file && (each.line ?? 0) <= (line ?? 0));
  return above.toSorted((one, other) => (one.line ?? 0) - (other.line ?? 0)).at(-1)?.name ?? node ?? "";
}

function keepInView() {
  const node = map.querySelector(".current") ?? map.querySelector(".node");
  if (node) reveal(map, node, ...SURROUNDINGS);
}

/** @type {(graph: Graph, path: string[] | null, room: number) => void} */
function draw(graph, path, room) {
  const { boxes, width, height, ...layout } = layOut(graph, path, room);
  nodes = new Map(boxes.map((box) => [box.node.name, drawNode(box)]));
  links = layout.links.map((link) => [link, drawLink(link)]);
  const lines = svg("g", {}, ...links.map(([, drawn]) => drawn));
  map.replaceChildren(svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" }, lines, ...nodes.values()));
  byId("map-count").textContent = describeCounts(graph.nodes, boxes.map((box) => box.node));
}

/** @type {(all: GraphNode[], drawn: GraphNode[]) => string} */
function describeCounts(all, drawn) {
  /** @type {(node: GraphNode) => string} */
  const kindOf = (node) => (isFlowScreen(node) ? "screen" : node.flow ? "flow" : "node");
  const counts = ["flow", "screen", "node"].map((kind) => {
    const [total, visible] = [all, drawn].map((list) => list.filter((node) => kindOf(node) === kind).length);
    return total > 0 && (visible < total ? `${visible} of ` : "") + count(total, kind);
  });
  return counts.filter(Boolean).join(", ");
}

/** @param {Box} box */
function drawNode(box) {
  const { node, text, x, y, width, folded } = box;
  const [kind, remark] = !node.file
    ? ["missing", "has no code"]
    : node.flow === node.name
      ? ["flow", "is a flow"]
      : !node.shows
        ? ["passing", "shows no screen"]
        : ["", node.ends ? "ends the call" : "shows a screen"];
  const drawn = svg(
    "g",
    { class: `node ${kind}`, transform: `translate(${x} ${y})` },
    svg("title", {}, `${node.name} ${remark}${node.line ? ` (${node.file}:${node.line})` : ""}`),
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
  const kinds = `${inTree ? "" : "cross"} ${edges.every((edge) => edge.test || edge.condition) ? "conditional" : ""}`;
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
  const [start, radius] = [from.x + from.width, 5];
  const intoNode = `V${to.y - radius}q0 ${radius} ${radius} ${radius}H${to.x}`;
  if (from.wrapY !== null) {
    const round = `M${start} ${from.y}h2q${radius} 0 ${radius} ${radius}V${from.wrapY - radius}q0 ${radius} ${-radius} ${radius}`;
    return `${round}H${from.trunk + radius}q${-radius} 0 ${-radius} ${radius}${intoNode}`;
  }
  if (from.y === to.y) return `M${start} ${from.y}H${to.x}`;
  return `M${start} ${from.y}H${from.trunk - radius}q${radius} 0 ${radius} ${radius}${intoNode}`;
}

/**
 * From the top or bottom of one node to that of another. Within a row it arches over the nodes between.
 * @type {(from: Box, to: Box) => string}
 */
function curve(from, to) {
  const [start, end] = [from.x + from.width / 2, to.x + to.width / 2];
  const [leave, arrive] = [to.y > from.y ? 1 : -1, to.y >= from.y ? -1 : 1].map((side) => (side * NODE_HEIGHT) / 2);
  return `M${start} ${from.y + leave}C${start} ${from.y + 2 * leave} ${end} ${to.y + 2 * arrive} ${end} ${to.y + arrive}`;
}

/** @param {GraphEdge} edge */
function describe({ selector, label, test, condition, after }) {
  if (test) return `if ${test.flag} is ${test.set ? "set" : "clear"}`;
  return [selector, label, after && `after ${after}`, condition && `(${condition})`].filter(Boolean).join(" ") || "always";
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
addEventListener("resize", () => {
  if (shown) showMap(shown);
  keepInView();
});
