// How much of the size the screen takes, and which characters make it dear.

/** @import { Costly, State } from "./types.js" */
import { byId } from "./dom.js";

/** The share of the size from which the meter warns. */
const TIGHT = 0.9;

/** @param {State} state */
export function showMeter(state) {
  const screen = state.turn?.screen ?? state.turn?.overflow;
  const { used = 0, limit = null, unit = "", costly = [], isOtherScript = false } = screen ?? {};
  const foreign = costly.filter((each) => each.septets === null);
  const usage = !screen ? "No screen" : limit === null ? `${used} ${unit}` : `${used} of ${limit} ${unit}`;
  const share = limit ? used / limit : 0;

  byId("usage").textContent = usage;
  byId("encoding").textContent = !screen ? "" : unit === "bytes" ? "UTF-8" : isOtherScript || foreign.length > 0 ? "UCS-2" : "GSM 7-bit";
  byId("encoding").classList.toggle("foreign", foreign.length > 0);
  const meter = byId("meter");
  Object.assign(meter, { ariaValueNow: used, ariaValueMax: limit ?? used, ariaValueText: usage });
  meter.style.setProperty("--share", String(Math.min(share, 1)));
  meter.classList.toggle("tight", share >= TIGHT);
  for (const part of [meter, byId("usage")]) part.classList.toggle("over", share > 1);

  const [heading, listed] = foreign.length > 0 ? ["Outside GSM 03.38", foreign] : ["Two septets each", costly];
  byId("costly").textContent = listed.length > 0 ? `${heading}: ${listed.map(name).join(" ")}` : "";
  byId("costly").classList.toggle("foreign", foreign.length > 0);
}

/** @param {Costly} costly */
export function explain(costly) {
  if (costly.septets) return `This takes ${costly.septets} septets`;
  return `${codePoint(costly.character)} is outside GSM 03.38${costly.instead ? `; use ${costly.instead}` : ""}`;
}

/** @param {Costly} costly */
function name({ character }) {
  return /[\p{C}\p{Z}\p{M}]/u.test(character) ? codePoint(character) : character;
}

/** @param {string} character */
function codePoint(character) {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}
