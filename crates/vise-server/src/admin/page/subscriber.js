// Looks a subscriber up, ends their dialog, and clears their flags.

import { attempt, json, latestOnly } from "./api.js";
import { byId, confirm, count, element, isolated } from "./dom.js";

/**
 * @typedef {{id: string, language: ?string, flags: number[], flag_names: Record<string, string>, turns: number,
 *   path: string[], screen: ?string, masked: boolean,
 *   values: Record<string, string>, answers: Record<string, string>, data: Record<string, string>}} Session
 */

const readSession = latestOnly();

/** @param {string} id */
const pathOf = (id) => `sessions/${encodeURIComponent(id)}`;

/** @param {string} id */
export function lookUp(id) {
  byId("number").value = id;
  byId("number").focus();
  return attempt(() => load(id, false));
}

/**
 * @param {string} id
 * @param {boolean} isRevealed
 */
async function load(id, isRevealed) {
  byId("outcome").textContent = "";
  try {
    const session = await readSession(`${pathOf(id)}?reveal=${isRevealed}`);
    if (session) show(session);
  } catch (/** @type {any} */ error) {
    byId("session").replaceChildren();
    if (error.status !== 404) throw error;
    byId("outcome").replaceChildren("There is no session for ", isolated(id), ". Try the number with its country code.");
  }
}

/** @param {Session} session */
function show(session) {
  const isOpen = session.path.length > 0;
  const flags = session.flags.map((flag) => flagButton(session, flag));
  const entries = [session.answers, session.values, session.data].map(Object.entries);
  const reveal = async () => {
    await load(session.id, session.masked);
    byId("reveal")?.focus();
  };
  const endDialog = () =>
    change(session, { end_dialog: true }, "Reset the dialog", "Their next screen is the first one. Flags, language and data stay.", "The dialog was reset.");
  byId("session").replaceChildren(
    element("h3", {}, isolated(session.id)),
    facts([
      ["Dialog", isOpen ? element("code", {}, session.screen ?? session.path.join(" › ")) : "None open"],
      ["Language", session.language ?? "The default"],
      ["Turns", count(session.turns)],
      ["Flags", flags.length > 0 ? element("div", { className: "flags" }, ...flags) : "None"],
    ]),
    ...["Answers", "Values", "Data"].flatMap((title, index) =>
      entries[index].length === 0 ? [] : [element("h4", {}, title), facts(entries[index].map(([name, text]) => [name, isolated(text)]))],
    ),
    element(
      "div",
      { className: "controls" },
      element("button", { id: "reveal", onclick: () => attempt(reveal) }, session.masked ? "Show values" : "Hide values"),
      element("button", { id: "reset", className: "danger", disabled: !isOpen, onclick: endDialog }, "Reset dialog"),
    ),
  );
}

/** @param {[string, Node | string][]} pairs */
const facts = (pairs) => element("dl", {}, ...pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));

/**
 * @param {Session} session
 * @param {number} flag
 */
function flagButton(session, flag) {
  const name = session.flag_names[flag] ?? String(flag);
  const clear = () =>
    change(session, { reset: [flag] }, `Clear “${name}”`, "The application sees the change at their next turn.", `The flag “${name}” was cleared.`);
  return element("button", { ariaLabel: `Clear the flag ${name}`, onclick: clear }, name);
}

/**
 * @param {Session} session
 * @param {object} body
 * @param {string} action
 * @param {string} consequence
 * @param {string} outcome
 */
async function change(session, body, action, consequence, outcome) {
  if (!(await confirm(`${action} for ${session.id}?`, consequence, action))) return;
  await attempt(async () => {
    show(await json(`${pathOf(session.id)}?create=false`, body));
    byId("outcome").textContent = outcome;
    byId("reveal").focus();
  });
}

byId("look-up").onsubmit = (/** @type {Event} */ event) => {
  event.preventDefault();
  const typed = byId("number").value.trim();
  // People write spaces, dashes and brackets in a phone number, and gateways do not.
  const digits = typed.replace(/[\s()-]/g, "");
  if (typed) lookUp(/^\+?\d{7,}$/.test(digits) ? digits : typed);
};

document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  byId("number").focus();
  byId("number").select();
});
