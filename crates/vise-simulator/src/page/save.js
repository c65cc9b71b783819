// The dialog box that saves the history as a transcript.

/** @import { State } from "./types.js" */
import { attempt } from "./client.js";
import { byId, control } from "./dom.js";

const CONFLICT = 409;

const dialog = /** @type {HTMLDialogElement} */ (byId("save-dialog"));
const name = control("save-name");
let suggestion = "";

/** @param {State} state */
export function showSave({ history, reached }) {
  control("save").disabled = reached === 0;
  suggestion = history[reached - 1]?.screenName.replace(/^_+/, "").replace(/\W/g, "_") ?? "";
}

/** @param {boolean} replace */
async function save(replace) {
  const refusal = await attempt({ action: "save", name: name.value, replace });
  if (refusal) showRefusal(refusal.message, refusal.status === CONFLICT);
  else dialog.close();
}

/** @type {(message: string, mayReplace: boolean) => void} */
function showRefusal(message, mayReplace) {
  byId("save-error").textContent = message;
  byId("save-replace").hidden = !mayReplace;
}

byId("save").addEventListener("click", () => {
  showRefusal("", false);
  name.value = suggestion;
  dialog.showModal();
  name.select();
});
byId("save-form").addEventListener("submit", (event) => {
  event.preventDefault();
  save(false);
});
// Consent to replace one file is not consent to replace another.
name.addEventListener("input", () => showRefusal("", false));
byId("save-replace").addEventListener("click", () => save(true));
byId("save-cancel").addEventListener("click", () => dialog.close());
