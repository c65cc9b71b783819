// The session: its stack with the values of each frame, its saved forms, its flags and its data.

/** @import { BoundName, Frame, SavedForm, State, Value } from "./types.js" */
import { act } from "./client.js";
import { button, byId, fill, html } from "./dom.js";

/** @param {State} state */
export function showSession({ application, turn, flags, data, saved }) {
  byId("stack-title").textContent = application?.hasFlows ? "Flows and answers" : "Stack and values";
  byId("saved-section").hidden = saved.length === 0;
  fill(byId("saved"), saved.toReversed().map(savedItem), "");
  fill(byId("stack"), (turn?.frames ?? []).map(frameItem), "No call is open.");
  const ownFirst = flags.toSorted((one, other) => Number(one.builtIn) - Number(other.builtIn));
  fill(byId("flags"), ownFirst.map(flagItem), "None is declared or set.");
  fill(byId("data"), data.flatMap(pair), "Nothing is kept for this subscriber.");
}

/** @param {[string, string]} entry */
function pair([key, value]) {
  return [html("dt", {}, key), html("dd", { title: value }, value)];
}

/** @param {SavedForm} saved */
function savedItem({ form, answers }) {
  return html("li", {}, html("h3", {}, form), html("dl", { class: "pairs" }, ...answers.flatMap(pair)));
}

/** @param {Frame} frame */
function frameItem({ node, values, names = [] }) {
  const bound = names.length > 0 && html("dl", { class: "pairs" }, ...names.flatMap(nameItem));
  return html("li", { class: "frame" }, html("span", {}, node), ...values.map(valueItem), bound);
}

/** @param {BoundName} bound */
function nameItem({ name, value, shown, isAnswer }) {
  const term = html("dt", isAnswer ? { class: "answer", title: "An answer, which save stores" } : {}, name);
  return [term, html("dd", { title: value }, value, shown !== value && html("small", { title: "As texts show it" }, ` ${shown}`))];
}

/** @param {Value} value */
function valueItem({ symbol, text, bytes, size }) {
  const usage = html("span", { class: "size" }, size ? `${bytes}/${size} bytes` : `${bytes} bytes, sink`);
  return html("div", { class: "value" }, html("p", {}, html("span", {}, symbol), usage), html("p", { class: "text", title: text }, text));
}

/** @param {State["flags"][number]} flag */
function flagItem({ number, name, on, builtIn }) {
  if (builtIn) return html("span", { class: "flag", title: `Flag ${number}, set for this turn only` }, name);
  const attributes = { class: "flag", "aria-pressed": String(on), title: `${on ? "Reset" : "Set"} flag ${number}` };
  return button(attributes, () => act({ action: "flag", flag: String(number), on: !on }), name);
}
