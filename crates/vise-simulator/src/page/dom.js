// Builds elements. Every string becomes a text node or an attribute, never markup.

/** @typedef {Node | string | null | false} Child */
/** @typedef {Record<string, string | number | null>} Attributes */

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => HTMLElement} */
export const html = (tag, attributes = {}, ...children) => withContent(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  withContent(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {<T extends Element>(element: T, attributes: Attributes, children: Child[]) => T} */
function withContent(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null) element.setAttribute(name, String(value));
  }
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/** @type {(attributes: Attributes, press: () => void, ...children: Child[]) => HTMLElement} */
export function button(attributes, press, ...children) {
  const made = html("button", attributes, ...children);
  made.addEventListener("click", press);
  return made;
}

/**
 * Replaces a list, or says that it is empty. The focus stays on the button in the same place.
 * @type {(list: HTMLElement, items: Node[], empty: string) => void}
 */
export function fill(list, items, empty) {
  const buttons = () => [...list.querySelectorAll("button")];
  const focused = buttons().findIndex((each) => each === document.activeElement);
  const placeholder = html(list.matches("ol, ul") ? "li" : "div", { class: "empty" }, empty);
  list.replaceChildren(...(items.length > 0 ? items : [placeholder]));
  buttons()[focused]?.focus({ preventScroll: true });
}

/**
 * Scrolls a box, and never the page, just far enough to show an element with a margin round it.
 * @type {(box: Element, element: Element, across?: number, down?: number) => void}
 */
export function reveal(box, element, across = 0, down = 6) {
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()];
  /** @type {(before: number, after: number, margin: number) => number} */
  const shift = (before, after, margin) => {
    const room = Math.max(0, Math.min(margin, (before + after) / 2));
    return before < room ? before - room : Math.max(0, room - after);
  };
  box.scrollBy(
    shift(inner.left - outer.left, outer.left + box.clientWidth - inner.right, across),
    shift(inner.top - outer.top, outer.top + box.clientHeight - inner.bottom, down),
  );
}

/**
 * A message of vise's, with what it puts in backticks set as code.
 * @type {(message: string) => (HTMLElement | string)[]}
 */
export const withCode = (message) => message.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));

/** @type {(number: number, noun: string) => string} */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
