// The history, and the statements and instructions of the turn on the screen.

/** @import { State, Step } from "./types.js" */
import { act } from "./client.js";
import { button, byId, control, count, fill, html, reveal, withCode } from "./dom.js";

let [reached, total] = [0, 0];

/** @param {number} turns How far to go in the history: below 0 for back. */
export function step(turns) {
  act(() => (reached + turns >= 0 && reached + turns <= total ? { action: "go_to", turns: reached + turns } : null));
}

/** @param {State} state */
export function showTurns(state) {
  [reached, total] = [state.reached, state.history.length];
  control("step-back").disabled = reached === 0;
  fill(byId("history"), state.history.map(historyItem), "Each turn of a call appears here. Choose one to go back to it.");
  const current = byId("history").querySelector("[aria-current]");
  if (current) reveal(byId("history"), current);

  const { steps = [], stepsLeftOut = 0, directEffects = [], fault = null } = state.turn ?? {};
  byId("fault").hidden = !fault;
  byId("fault").replaceChildren(...withCode(fault ?? ""));
  const ran = count(steps.length + stepsLeftOut, nounFor(steps, Boolean(state.application?.hasFlows)));
  byId("steps-count").textContent = !state.turn ? "" : stepsLeftOut ? `the first ${steps.length} of ${ran}` : ran;
  const withoutCode = directEffects.length > 0 ? `No code ran: ${directEffects.join(", ")}.` : "No code ran.";
  fill(byId("steps"), byFile(steps), state.turn ? withoutCode : "Dial to see the code run.");
  byId("steps").scrollTop = fault ? byId("steps").scrollHeight : 0;
}

/** @type {(steps: Step[], hasFlows: boolean) => string} */
function nounFor(steps, hasFlows) {
  if (hasFlows && steps.every((step) => !step.operation)) return "statement";
  return steps.every((step) => step.operation) ? "instruction" : "step";
}

/** @type {(turn: State["history"][number], index: number) => HTMLElement} */
function historyItem({ input, screenName, ends, fault }, index) {
  const attributes = {
    class: index >= reached ? "undone" : null,
    "aria-current": index + 1 === reached ? "step" : null,
    "aria-label": `Turn ${index + 1}: ${input === null ? "dialled" : `typed ${input}`}, at ${screenName}`,
    // One stop for Tab; the arrows do the rest.
    tabindex: index + 1 === Math.max(reached, 1) ? 0 : -1,
  };
  const typed = html("span", { class: input === null ? "typed dial" : "typed", title: input }, input ?? "dial");
  const ending = ends && html("small", { class: fault ? "fault" : null }, fault ? "fault" : "end");
  const goTo = () => act({ action: "go_to", turns: index + 1 });
  return html("li", {}, button(attributes, goTo, typed, html("span", { title: screenName }, screenName), ending));
}

/** @param {Step[]} steps */
function byFile(steps) {
  /** @type {HTMLElement[]} */
  const sections = [];
  steps.forEach((step, index) => {
    if (step.file !== steps[index - 1]?.file) sections.push(html("div", {}, html("h3", {}, step.file), html("ol")));
    sections.at(-1)?.lastElementChild?.append(stepItem(step));
  });
  return sections;
}

/** @param {Step} step */
function stepItem({ line, source, operation, effects, failure }) {
  const [mnemonic] = source.split(/\s/);
  const expansion = operation !== null && mnemonic.toUpperCase() !== operation && html("span", { class: "expansion" }, ` · ${operation}`);
  return html(
    "li",
    {},
    html("span", { class: "number" }, String(line ?? "")),
    html("code", {}, html("b", {}, mnemonic), source.slice(mnemonic.length), expansion),
    ...effects.map((effect) => html("span", { class: "effect" }, effect)),
    failure && html("span", { class: "failure" }, failure),
  );
}

byId("step-back").addEventListener("click", () => step(-1));
byId("history").addEventListener("keydown", (event) => {
  const item = /** @type {Element} */ (event.target).closest("li");
  const next = { ArrowUp: item?.previousElementSibling, ArrowDown: item?.nextElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("button")?.focus();
  next.querySelector("button")?.click();
});
