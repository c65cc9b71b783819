// Lays the menu out as a tree from left to right: a column for each depth, and a row for each leaf.

/** @import { Graph, GraphEdge, GraphNode } from "./types.js" */

export const NODE_HEIGHT = 22;
const ROW = 29;
const COLUMN_GAP = 40;
const MARGIN = 14;
const CHARACTER_WIDTH = 6.7;
const PADDING = 9;
const FOLD_WIDTH = 20;
const LONGEST_NAME = 26;

/** @typedef {{node: GraphNode, text: string, depth: number, children: Box[], folded: number, x: number, y: number, width: number, columnEnd: number}} Box */
/** @typedef {{from: Box, to: Box, edges: GraphEdge[], inTree: boolean}} Link */

/**
 * @param {Graph} graph
 * @param {string[] | null} path The nodes whose moves are followed, or null for all of them.
 * @returns {{boxes: Box[], links: Link[], width: number, height: number}}
 */
export function layOut(graph, path) {
  const boxes = new Map(graph.nodes.map((node) => [node.name, boxFor(node)]));
  const outgoing = linksBySource(graph, boxes);

  // Breadth first, so each node hangs from its shortest way. What the root does not reach gets trees of its own.
  const placed = new Set(/** @type {Box[]} */ ([]));
  const links = [...outgoing.values()].flat();
  const targets = new Set(links.map((link) => link.to));
  const [root, ...rest] = boxes.values();
  const others = path ? path.flatMap((name) => boxes.get(name) ?? []) : [...rest.filter((box) => !targets.has(box)), ...rest];
  const tops = [];
  for (const top of [root, ...others]) {
    if (placed.has(top)) continue;
    tops.push(top);
    placed.add(top);
    const queue = [top];
    for (const box of queue) {
      if (path && box !== root && !path.includes(box.node.name)) continue;
      for (const link of outgoing.get(box) ?? []) {
        if (placed.has(link.to)) continue;
        link.inTree = true;
        link.to.depth = box.depth + 1;
        placed.add(link.to);
        box.children.push(link.to);
        queue.push(link.to);
      }
    }
  }

  for (const { from, to } of links) from.folded += Number(!placed.has(to));

  const rows = assignRows(tops, placed);
  /** @type {number[]} */
  const widths = [];
  for (const box of placed) widths[box.depth] = Math.max(widths[box.depth] ?? 0, box.width);
  const starts = [MARGIN];
  widths.forEach((width, depth) => starts.push(starts[depth] + width + COLUMN_GAP));
  for (const box of placed) [box.x, box.columnEnd] = [starts[box.depth], starts[box.depth] + widths[box.depth]];
  const width = starts[widths.length] - COLUMN_GAP + MARGIN + (path ? FOLD_WIDTH : 0);
  const shown = links.filter(({ from, to }) => placed.has(from) && placed.has(to));
  return { boxes: [...placed], links: shown, width, height: (rows - 1) * ROW + NODE_HEIGHT + 2 * MARGIN };
}

/** @type {(node: GraphNode) => Box} */
function boxFor(node) {
  const text = node.name.length > LONGEST_NAME ? `${node.name.slice(0, LONGEST_NAME - 1)}…` : node.name;
  return { node, text, depth: 0, children: [], folded: 0, x: 0, y: 0, width: Math.round(text.length * CHARACTER_WIDTH + 2 * PADDING), columnEnd: 0 };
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
 * Gives each leaf the next row, and each parent the middle of its children. Returns the number of rows.
 * @type {(tops: Box[], parentsFirst: Set<Box>) => number}
 */
function assignRows(tops, parentsFirst) {
  let rows = 0;
  const stack = tops.toReversed();
  for (let box = stack.pop(); box; box = stack.pop()) {
    if (box.children.length === 0) box.y = MARGIN + NODE_HEIGHT / 2 + ROW * rows++;
    stack.push(...box.children.toReversed());
  }
  for (const box of [...parentsFirst].reverse()) {
    if (box.children.length > 0) box.y = (box.children[0].y + box.children[box.children.length - 1].y) / 2;
  }
  return rows;
}
