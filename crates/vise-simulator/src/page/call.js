// The dialog box that sets the service code, the network and the gateway.

/** @import { State } from "./types.js" */
import { act } from "./client.js";
import { byId, control, html } from "./dom.js";

const PARTS = /** @type {const} */ (["service_code", "network", "gateway"]);

const dialog = /** @type {HTMLDialogElement} */ (byId("call-dialog"));
/** @type {State["call"] | null} */
let shown = null;

/** @param {State} state */
export function showCall({ call, application }) {
  shown = call;
  byId("call").textContent = PARTS.map((part) => call[part]).filter(Boolean).join(" · ") || "Service code…";
  if (dialog.open) return;
  const roots = Object.entries(application?.roots ?? {});
  byId("service-codes").replaceChildren(...roots.map(([value, root]) => html("option", { value }, `starts at ${root}`)));
}

byId("call").addEventListener("click", () => {
  for (const part of PARTS) control(part).value = shown?.[part] ?? "";
  dialog.showModal();
});
byId("call-form").addEventListener("submit", (event) => {
  event.preventDefault();
  act({ action: "call", ...Object.fromEntries(PARTS.map((part) => [part, control(part).value])) });
  dialog.close();
  byId("answer").focus();
});
byId("call-cancel").addEventListener("click", () => dialog.close());
