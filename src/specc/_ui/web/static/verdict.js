// The verdict on a station, with its findings.

import { byId, html } from "./dom.js";

const MEANINGS = {
  safe: "No train collides or derails, under the assumptions below.",
  unsafe: "The table allows an accident.",
  unknown: "Neither a proof nor an accident was found.",
};
const MOST_LISTED = 200;

function section(title, items, isOpen) {
  if (!items.length) return null;
  const rest = items.length - MOST_LISTED;
  const listed = rest > 0 ? [...items.slice(0, MOST_LISTED), `and ${rest} more: see specc station verify`] : items;
  return html(
    "details",
    { open: isOpen ? "" : null },
    html("summary", {}, `${title} (${items.length})`),
    html("ul", {}, listed.map((item) => html("li", {}, item))),
  );
}

export function showNoVerdict(text) {
  byId("verdict").replaceChildren(html("p", { class: "dim" }, text));
}

export function showVerdict(verdict, { replay, showRoutes }) {
  const finding = ({ row, severity, message, routes }) =>
    html(
      "button",
      { title: "Show its routes", click: () => showRoutes(routes) },
      html("b", {}, `Row ${row}, ${severity}: `),
      message,
    );
  const errorsFirst = verdict.findings.toSorted((a, b) => a.severity.localeCompare(b.severity));
  const parts = [
    html("p", {}, html("b", { class: `status ${verdict.status}` }, verdict.status), " ", MEANINGS[verdict.status]),
    verdict.accident && html("p", {}, `${verdict.accident}. `, html("button", { click: replay }, "Replay the accident")),
    section("Why", verdict.reasons, true),
    section("Findings", errorsFirst.map(finding), true),
    section("Not modelled", verdict.not_modelled, false),
    section("Assumptions", verdict.assumptions, verdict.status === "safe"),
  ];
  byId("verdict").replaceChildren(...parts.filter(Boolean));
}
