// What keeps the application from loading, and what the check finds in it.

/** @import { Finding, State } from "./types.js" */
import { act } from "./client.js";
import { button, byId, count, fill, html, withCode } from "./dom.js";

/** @param {State} state */
export function showFindings({ errors, application }) {
  byId("broken").hidden = errors.length === 0;
  byId("errors").textContent = errors.join("\n\n");
  byId("broken-note").textContent = application ? "The phone runs the last version that did." : "";

  const findings = application?.findings ?? [];
  const groups = ["error", "warning"].map((severity) => findings.filter((finding) => finding.severity === severity));
  const counts = groups.filter((group) => group.length > 0).map((group) => count(group.length, group[0].severity));
  byId("check-count").textContent = counts.join(", ");
  const empty = !application ? "Nothing to check yet." : application.findings ? "No errors, no warnings." : "Checking…";
  fill(byId("findings"), groups.flat().map(findingItem), empty);
}

/** @param {Finding} finding */
function findingItem(finding) {
  const { severity, code, file, line, message, node } = finding;
  const place = html("span", { class: "place" }, [file, line].filter(Boolean).join(":"));
  const parts = [
    html("span", { class: "title" }, html("b", { class: severity }, `${severity}: ${code}`), place),
    html("span", {}, ...withCode(message)),
  ];
  if (node === null || code.startsWith("unreachable")) return html("li", {}, html("div", { class: "finding" }, ...parts));
  const replay = () => act({ action: "replay", finding });
  return html("li", {}, button({ class: "finding" }, replay, ...parts, html("span", { class: "route" }, route(finding))));
}

/** @param {Finding} finding */
function route({ service_code, inputs, language, flags, failing, refusing = [], conditions = [] }) {
  const lists = Object.entries({ in: language ? [language] : [], with: flags, if: conditions, failing, refusing });
  const needs = lists.filter(([, list]) => list.length > 0).map(([word, list]) => `${word} ${list.join(", ")}`);
  return [`Replay ${[service_code ?? "dial", ...inputs].join(" › ")}`, ...needs].join(" ");
}
