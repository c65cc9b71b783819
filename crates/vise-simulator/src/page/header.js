// The bar at the top: the application's status, the subscriber and the language.

/** @import { State } from "./types.js" */
import { act } from "./client.js";
import { byId, control, html } from "./dom.js";

const NAMES = new Intl.DisplayNames(["en"], { type: "language", fallback: "none" });

const [subscriber, language] = [control("subscriber"), control("language")];
let shownSubscriber = "";
let shownLanguages = "";
let edition = 0;
let loadedAt = "";

/** @param {State} state */
export function showHeader(state) {
  document.title = `${state.name} · vise dev`;
  byId("name").textContent = state.name;
  if (state.application && state.application.edition !== edition) {
    loadedAt = edition ? `Reloaded at ${new Date().toLocaleTimeString()}` : "Watching for changes";
    edition = state.application.edition;
  }
  showStatus(state.errors.length > 0 ? "Does not load" : loadedAt, state.errors.length > 0);

  // A reload must not undo what is being typed or chosen.
  if (state.subscriber !== shownSubscriber) subscriber.value = shownSubscriber = state.subscriber;
  byId("subscribers").replaceChildren(...state.others.map((value) => html("option", { value })));
  const codes = [...new Set([state.application?.defaultLanguage ?? null, ...(state.application?.languages ?? []), state.language])];
  if (codes.join() + codes.length !== shownLanguages) {
    shownLanguages = codes.join() + codes.length;
    language.replaceChildren(...codes.map((code) => html("option", { value: code ?? "" }, describe(code))));
  }
  language.value = state.language ?? "";
}

export function showStopped() {
  showStatus("vise dev has stopped", true);
}

/** @type {(text: string, isBad: boolean) => void} */
function showStatus(text, isBad) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
  byId("status").classList.toggle("bad", isBad);
}

/** @param {string | null} code */
function describe(code) {
  const name = code && NAMES.of(code);
  return name ? `${name} (${code})` : (code ?? "Default");
}

subscriber.addEventListener("change", async () => {
  await act({ action: "subscriber", id: subscriber.value });
  subscriber.value = shownSubscriber;
});
subscriber.addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId("answer").focus();
});
language.addEventListener("change", () => act({ action: "language", code: language.value || null }));
byId("forget").addEventListener("click", () => act({ action: "forget" }));
