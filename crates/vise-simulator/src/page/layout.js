// Lays the menu out as a tree from left to right. A branch that reaches the panel's edge goes on in the next row, as text does.

/** @import { Graph, GraphEdge, GraphNode } from "./types.js" */

export const NODE_HEIGHT = 22;
const ROW = 28;
/** The extra height of a row that a line passes above. */
const WRAP_HEIGHT = 8;
/** A branch is wrapped only if that moves it this far to the left. */
const LEAST_WRAP = 100;
/** The room before a node, with a key beside it and without. */
const [KEYED_GAP, PLAIN_GAP] = [40, 22];
/** How far into that room the line to the nodes below runs. */
const TRUNK = 10;
const MARGIN = 14;
const CHARACTER_WIDTH = 6.7;
const PADDING = 8;
const FOLD_WIDTH = 20;
const LONGEST_NAME = 26;

/**
 * @typedef {object} Box
 * @property {GraphNode} node
 * @property {string} text
 * @property {Link[]} branches The links to the boxes that hang from it.
 * @property {number} folded How many of its moves lead to nodes that are not shown.
 * @property {number} x
 * @property {number} y
 * @property {number} width
 * @property {number} trunk Where the line to its branches runs down.
 * @property {number | null} wrapY Where that line runs back to the left, if its branches start a new row.
 */
/** @typedef {{from: Box, to: Box, edges: GraphEdge[], inTree: boolean}} Link */

/** @type {(node: GraphNode) => boolean} */
export const isFlowScreen = (node) => Boolean(node.flow) && node.flow !== node.name;

/**
 * @param {Graph} graph
 * @param {string[] | null} path The nodes and flows whose moves are followed, or null for all of them.
 * @param {number} room The width of the panel.
 * @returns {{boxes: Box[], links: Link[], width: number, height: number}}
 */
export function layOut(graph, path, room) {
  const boxes = new Map(graph.nodes.map((node) => [node.name, boxFor(node)]));
  const outgoing = linksBySource(graph, boxes);
  const links = [...outgoing.values()].flat();
  const { tops, placed } = growTrees(boxes, outgoing, path);
  for (const { from, to } of links) from.folded += Number(!placed.has(to));

  const after = MARGIN + (path ? FOLD_WIDTH : 0);
  let y = MARGIN + NODE_HEIGHT / 2 - ROW;
  for (const top of tops) y = place(top, MARGIN, y + ROW, MARGIN, room - after);
  return {
    boxes: [...placed],
    links: links.filter(({ from, to }) => placed.has(from) && placed.has(to)),
    width: Math.max(...[...placed].map((box) => box.x + box.width)) + after,
    height: y + NODE_HEIGHT / 2 + MARGIN,
  };
}

/** @type {(node: GraphNode) => Box} */
function boxFor(node) {
  const name = isFlowScreen(node) ? node.name.replace(`${node.flow}.`, "") : node.name;
  const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  // Ethiopic, Chinese and the other scripts from U+1100 on take about two columns.
  const columns = text.replace(/[^\0-\u10ff…]/gu, "xx").length;
  const width = Math.round(columns * CHARACTER_WIDTH + 2 * PADDING);
  return { node, text, branches: [], folded: 0, x: 0, y: 0, width, trunk: 0, wrapY: null };
}

/**
 * One link for each pair of nodes that moves join by name.
 * @type {(graph: Graph, boxes: Map<string, Box>) => Map<Box, Link[]>}
 */
function linksBySource(graph, boxes) {
  /** @type {Map<Box, Link[]>} */
  const outgoing = new Map();
  for (const edge of graph.edges) {
    const [from, to] = [boxes.get(edge.from), boxes.get(edge.to ?? "")];
    if (edge.kind !== "down" || !from || !to || from === to) continue;
    const links = outgoing.get(from) ?? [];
    const known = links.find((link) => link.to === to);
    if (known) known.edges.push(edge);
    else links.push({ from, to, edges: [edge], inTree: false });
    outgoing.set(from, links);
  }
  return outgoing;
}

/**
 * Hangs each node from its shortest way. What the root does not reach gets trees of its own.
 * @type {(boxes: Map<string, Box>, outgoing: Map<Box, Link[]>, path: string[] | null) => {tops: Box[], placed: Set<Box>}}
 */
function growTrees(boxes, outgoing, path) {
  const links = [...outgoing.values()].flat();
  const [targets, previous] = [new Set(links.map((link) => link.to)), previousScreens(links)];
  const [root, ...rest] = boxes.values();
  const others = path ? path.flatMap((name) => boxes.get(name) ?? []) : [...rest.filter((box) => !targets.has(box)), ...rest];
  const [tops, placed] = [/** @type {Box[]} */ ([]), new Set(/** @type {Box[]} */ ([]))];
  for (const top of [root, ...others]) {
    if (placed.has(top)) continue;
    tops.push(top);
    placed.add(top);
    const queue = [top];
    for (const box of queue) {
      if (path && ![root.node.name, ...path].includes(box.node.flow ?? box.node.name)) continue;
      for (const link of outgoing.get(box) ?? []) {
        if (placed.has(link.to) || (previous.get(link.to) ?? box) !== box) continue;
        link.inTree = true;
        placed.add(link.to);
        box.branches.push(link);
        queue.push(link.to);
      }
    }
  }
  return { tops, placed };
}

/**
 * For each screen of a flow, the last one above it in the source that leads to it. Hanging it there keeps
 * a form in its order, although some of its questions can be skipped. A screen that can be the flow's first hangs from its start.
 * @type {(links: Link[]) => Map<Box, Box>}
 */
function previousScreens(links) {
  /** @type {Map<Box, Box>} */
  const previous = new Map();
  /** @type {(box: Box | undefined) => number} */
  const line = (box) => box?.node.line ?? 0;
  for (const { from, to } of links) {
    const isAbove = isFlowScreen(to.node) && from.node.flow === to.node.flow && line(from) < line(to);
    if (isAbove && line(from) > line(previous.get(to))) previous.set(to, from);
  }
  for (const { from, to } of links) {
    if (isFlowScreen(to.node) && from.node.name === to.node.flow) previous.set(to, from);
  }
  return previous;
}

/**
 * Places a box and all that hangs from it between `left` and `right`, as far as it can. Returns the last row's height.
 * @type {(box: Box, x: number, y: number, left: number, right: number) => number}
 */
function place(box, x, y, left, right) {
  [box.x, box.y] = [x, y];
  const hasKeys = box.branches.some(({ edges }) => edges.some((edge) => edge.selector));
  const gap = hasKeys ? KEYED_GAP : PLAIN_GAP;
  let start = x + box.width;
  if (box.branches.some(({ to }) => start + gap + to.width > right) && start - left >= LEAST_WRAP) {
    box.wrapY = y + (ROW + WRAP_HEIGHT) / 2;
    [start, y] = [left, y + ROW + WRAP_HEIGHT];
  }
  box.trunk = start + TRUNK;
  box.branches.forEach(({ to }, index) => {
    // The line to the later branches passes on the left, so a wrapped row must stay clear of it.
    const isLast = index === box.branches.length - 1;
    y = place(to, start + gap, index > 0 ? y + ROW : y, isLast ? left : start + gap, right);
  });
  return y;
}
