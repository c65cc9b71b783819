// Each flow's screens, as bars of what callers did at them.

import { byId, columnHead, count, element, emptyNote, percent } from "./dom.js";

/**
 * @typedef {{screen: string, flow: ?string, text: ?string,
 *   shown: number, answered: number, refused: number, left: number}} Step
 */

/** @type {Step[]} */
let steps = [];

/** @param {Step[]} screens In the order of the dialog. */
export function showFunnel(screens) {
  steps = screens.filter((step) => step.shown > 0);
  draw();
}

function draw() {
  if (steps.length === 0) {
    byId("flows").replaceChildren(emptyNote("Nobody has called in this period."));
    return;
  }
  const flows = [...new Set(steps.map((step) => step.flow))].map((name) => {
    const screens = steps.filter((step) => step.flow === name);
    return { name, screens, left: screens.reduce((sum, step) => sum + step.left, 0) };
  });
  if (byId("order").value === "worst") {
    for (const list of [flows, ...flows.map((flow) => flow.screens)]) list.sort((a, b) => b.left - a.left);
  }
  const heads = ["Shown", "Refused", "Left", "Left %"].map((label) => columnHead(label, "number"));
  const head = element("thead", {}, element("tr", {}, columnHead("Screen"), element("td", {}), ...heads));
  const unnamed = flows.length > 1 ? "Other screens" : "All screens";
  const bodies = flows.map(({ name, screens, left }) => group(name ?? unnamed, screens, left));
  byId("flows").replaceChildren(element("table", {}, head, ...bodies));
}

/**
 * @param {string} name
 * @param {Step[]} screens
 * @param {number} left
 */
function group(name, screens, left) {
  const most = Math.max(...screens.map((step) => step.shown));
  const title = element("th", { scope: "rowgroup", colSpan: 6 }, element("b", {}, name), element("span", {}, `${count(left)} left`));
  return element("tbody", {}, element("tr", { className: "flow" }, title), ...screens.map((step) => row(step, most)));
}

/**
 * @param {Step} step
 * @param {number} most The count that fills the bar.
 */
function row(step, most) {
  const { shown, answered, refused, left } = step;
  const parts = Object.entries(left + refused + answered > 0 ? { left, refused, answered } : { ended: shown });
  const bar = element("div", { className: "bar", role: "img", ariaLabel: `${count(answered)} answered` });
  for (const [className, number] of parts.filter(([, number]) => number > 0)) {
    const part = bar.appendChild(element("i", { className, title: `${count(number)} ${className}` }));
    part.style.width = `${(100 * number) / most}%`;
  }
  const shortName = step.flow ? step.screen.replace(`${step.flow}.`, "") : step.screen;
  const name = element("div", { title: step.text ?? "" }, element("code", {}, shortName), element("span", {}, step.text ?? ""));
  const numbers = [count(shown), count(refused), count(left), percent(left, left + answered)];
  return element(
    "tr",
    { className: "step" },
    element("th", { scope: "row" }, name),
    element("td", {}, bar),
    ...numbers.map((text) => element("td", { className: text === "0" || text === "–" ? "number soft" : "number" }, text)),
  );
}

byId("order").onchange = draw;
