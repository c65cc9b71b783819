// The session: its stack with the values of each frame, its flags and its data.

/** @import { Frame, State, Value } from "./types.js" */
import { act } from "./client.js";
import { button, byId, fill, html } from "./dom.js";

/** @param {State} state */
export function showSession({ turn, flags, data }) {
  fill(byId("stack"), (turn?.frames ?? []).map(frameItem), "No call is open.");
  const ownFirst = flags.toSorted((one, other) => Number(one.builtIn) - Number(other.builtIn));
  fill(byId("flags"), ownFirst.map(flagItem), "None is declared or set.");
  const pairs = data.flatMap(([key, value]) => [html("dt", {}, key), html("dd", { title: value }, value)]);
  fill(byId("data"), pairs, "Handlers have stored nothing.");
}

/** @param {Frame} frame */
function frameItem({ node, values }) {
  return html("li", { class: "frame" }, html("span", {}, node), ...values.map(valueItem));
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
