// The phone: its display, its keys, and the keyboard.

/** @import { Screen, State } from "./types.js" */
import { act } from "./client.js";
import { button, byId, control, html } from "./dom.js";
import { explain } from "./meter.js";
import { step } from "./turns.js";

const KEYS = ["1", "2abc", "3def", "4ghi", "5jkl", "6mno", "7pqrs", "8tuv", "9wxyz", "*", "0", "#"];
const PRESS_MS = 110;
/** The sizes that the display tries, in pixels, until it holds the whole screen. */
const FONT_SIZES = [13.5, 12.5, 11.5, 10.5, 9.5, 8.5];

const answer = control("answer");

/** @param {State} state */
export function showPhone(state) {
  const screen = state.turn?.screen ?? state.turn?.overflow;
  byId("lcd").classList.toggle("idle", !state.open);
  byId("lcd-number").textContent = state.subscriber;
  byId("screen").classList.toggle("message", !screen);
  byId("screen").replaceChildren(...(screen ? marked(screen) : message(state)));
  byId("screen").lang = screen ? (state.language ?? "") : "en";
  byId("soft-left").textContent = byId("send").ariaLabel = state.open ? "Send" : "Dial";
  byId("soft-right").textContent = state.open ? "Hang up" : state.turn ? "Close" : "";
  answer.placeholder = state.turn?.overflow ? "Too long to send" : state.turn && !state.open ? "Call ended" : "";
  fitText();
}

function fitText() {
  const display = byId("screen");
  for (const size of FONT_SIZES) {
    display.style.fontSize = `${size}px`;
    if (display.scrollHeight <= display.clientHeight) return;
  }
}

/** @param {Screen} screen */
function marked(screen) {
  const costly = new Map(screen.costly.map((each) => [each.character, each]));
  const [text, excess] = [new DocumentFragment(), html("span", { class: "excess", title: "This is past the size" })];
  [...screen.text].forEach((character, index) => {
    const cost = costly.get(character);
    const part = index < (screen.fitting ?? Infinity) ? text : excess;
    part.append(cost ? html("mark", { class: cost.septets ? null : "foreign", title: explain(cost) }, character) : character);
  });
  if (excess.hasChildNodes()) text.append(excess);
  text.normalize();
  return [text];
}

/** @param {State} state */
function message(state) {
  const [title, hint] = !state.application
    ? ["No service", "Fix the errors, and save"]
    : state.turn
      ? ["Fault", `at ${state.turn.screenName}`]
      : state.endedByReload
        ? ["Code changed", "Press Enter to dial again"]
        : [state.call.service_code || state.name, "Press Enter to dial"];
  return [html("strong", {}, title), html("small", {}, hint)];
}

function send() {
  act({ action: "send", input: answer.value });
  answer.value = "";
}

function hangUp() {
  act({ action: "hang_up" });
  answer.value = "";
}

/**
 * Makes a key of the phone leave the caret in the answer, unless it was pressed from the keyboard.
 * @type {(key: HTMLElement) => HTMLElement}
 */
function keepingCaret(key) {
  key.addEventListener("mousedown", (event) => {
    event.preventDefault();
    answer.focus();
  });
  return key;
}

// The keyboard has these keys already, so Tab passes over them.
const keypad = new Map(
  KEYS.map(([digit, ...letters]) => {
    const attributes = { class: "key", tabindex: -1, "aria-label": digit };
    return [digit, keepingCaret(button(attributes, () => (answer.value += digit), digit, html("small", {}, letters.join(""))))];
  }),
);
byId("keypad").append(...keypad.values());
keepingCaret(byId("send")).addEventListener("click", send);
keepingCaret(byId("hang-up")).addEventListener("click", hangUp);
keepingCaret(byId("erase")).addEventListener("click", () => (answer.value = [...answer.value].slice(0, -1).join("")));
addEventListener("resize", fitText);
byId("lcd").addEventListener("click", () => getSelection()?.isCollapsed && answer.focus());

/** @type {Record<string, () => void>} */
const SHORTCUTS = { Enter: send, Escape: hangUp, ArrowUp: () => step(-1), ArrowDown: () => step(1) };

document.addEventListener("keydown", (event) => {
  const target = /** @type {Element} */ (event.target);
  const isElsewhere = target !== answer && target.closest("input, select, dialog");
  if (isElsewhere || event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = keypad.get(event.key);
  if (key) {
    answer.focus();
    key.classList.add("pressed");
    setTimeout(() => key.classList.remove("pressed"), PRESS_MS);
  } else if (Object.hasOwn(SHORTCUTS, event.key) && (target === answer || target === document.body || event.key === "Escape")) {
    event.preventDefault();
    answer.focus();
    SHORTCUTS[event.key]();
  }
});
