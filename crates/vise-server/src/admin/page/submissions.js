// A form's latest submissions, and the download of all of them.

import { attempt, json, latestOnly, request } from "./api.js";
import { byId, columnHead, count, element, emptyNote, isolated } from "./dom.js";
import { lookUp } from "./subscriber.js";

/** @typedef {{time: string, subscriber: string, language: ?string, answers: Record<string, string>, error?: string}} Row */

const TIME_FORMAT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" });

/** For how long a download stays in memory, so that the browser can save it. */
const DOWNLOAD_MS = 60_000;

const chooser = byId("form");
const readRows = latestOnly();

export async function loadForms() {
  /** @type {{form: string, submissions: number}[]} */
  const forms = await json("results");
  const chosen = chooser.value;
  chooser.replaceChildren(
    ...forms.map(({ form, submissions }) => new Option(`${form} (${count(submissions)})`, form, false, form === chosen)),
  );
  byId("form-tools").hidden = forms.length === 0;
  if (forms.length > 0) await loadRows();
  else byId("rows").replaceChildren(emptyNote("Nothing has been saved yet. A flow stores a submission with “save”."));
}

async function loadRows() {
  /** @type {Row[] | undefined} */
  const rows = await readRows(`results/${encodeURIComponent(chooser.value)}/latest`);
  if (!rows) return;
  const names = [...new Set(rows.flatMap((row) => Object.keys(row.answers)))];
  const head = element("tr", {}, ...["Time (UTC)", "Subscriber", "Language", ...names].map((name) => columnHead(name)));
  const body = element("tbody", {}, ...rows.map((row) => line(row, names)));
  byId("rows").replaceChildren(element("table", {}, element("thead", {}, head), body));
}

/**
 * @param {Row} row
 * @param {string[]} names
 */
function line(row, names) {
  const subscriber = element("button", { className: "link", title: "Look up", onclick: () => lookUp(row.subscriber) }, isolated(row.subscriber));
  const answers = new Map(Object.entries(row.answers));
  const cells = row.error
    ? [element("td", { colSpan: names.length + 1, className: "soft" }, row.error)]
    : [row.language ?? "", ...names.map((name) => answers.get(name) ?? "")].map((text) => element("td", {}, isolated(text)));
  const time = element("td", { className: "time soft" }, TIME_FORMAT.format(new Date(row.time)));
  return element("tr", {}, time, element("td", {}, subscriber), ...cells);
}

/**
 * A link cannot carry the token, so the file is fetched first.
 * @param {string} extension
 */
async function download(extension) {
  const name = `${chooser.value}.${extension}`;
  const response = await request(`results/${encodeURIComponent(name)}`);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

chooser.onchange = () => attempt(loadRows);
for (const extension of ["csv", "jsonl"]) byId(extension).onclick = () => attempt(() => download(extension));
