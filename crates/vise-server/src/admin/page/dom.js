// Builds elements. Strings always become text nodes, so nothing that a subscriber typed is markup.

/**
 * @param {string} id
 * @returns {any}
 */
export const byId = (id) => document.getElementById(id);

/**
 * @param {string} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Text whose direction cannot spill into its neighbours.
 * @param {string} text
 */
export const isolated = (text) => element("bdi", {}, text);

/** @param {string} text */
export const emptyNote = (text) => element("p", { className: "empty" }, text);

/** @param {number} number */
export const count = (number) => number.toLocaleString("en");

/**
 * @param {number} number
 * @param {string} noun
 */
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/**
 * @param {number} part
 * @param {number} whole
 */
export const percent = (part, whole) => (whole > 0 ? `${Math.round((100 * part) / whole)}%` : "–");

/**
 * @param {string} label
 * @param {string} [className]
 */
export const columnHead = (label, className = "") => element("th", { scope: "col", className }, label);

/**
 * Asks before a change.
 * @param {string} question
 * @param {string} consequence
 * @param {string} action The label of the button that goes ahead.
 * @returns {Promise<boolean>}
 */
export function confirm(question, consequence, action) {
  const dialog = byId("confirm");
  byId("question").textContent = question;
  byId("consequence").textContent = consequence;
  byId("go-ahead").textContent = action;
  dialog.showModal();
  return new Promise((resolve) => {
    const answer = (/** @type {boolean} */ isYes) => () => {
      dialog.close();
      resolve(isYes);
    };
    byId("go-ahead").onclick = answer(true);
    byId("cancel").onclick = dialog.oncancel = answer(false);
  });
}
