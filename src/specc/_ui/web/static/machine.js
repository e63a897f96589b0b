// What is shown of any machine: its view, operations, state and invariants.

import { byId, html, refill, svg } from "./dom.js";

// Only these are copied from Graphviz's picture, so that it can hold no link and no script.
const SHAPES = new Set(["g", "path", "polygon", "polyline", "ellipse", "text"]);
const LOOKS = new Set([
  "transform", "d", "points", "x", "y", "cx", "cy", "rx", "ry", "xml:space",
  "fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray",
  "text-anchor", "font-size", "font-weight",
]);
const LARGEST_FIT = 2;

function copied(source) {
  if (!SHAPES.has(source.localName)) return null;
  const isText = source.localName === "text";
  const copy = svg(source.localName, {}, isText ? source.textContent : [...source.children].map(copied));
  for (const { name, value, namespaceURI } of source.attributes) {
    if (LOOKS.has(name)) copy.setAttributeNS(namespaceURI, name, value);
  }
  return copy;
}

function showPicture(picture, viewport) {
  byId("no-picture").hidden = !picture.error;
  byId("no-picture").textContent = picture.error ?? "";
  byId("canvas").replaceChildren();
  if (picture.error) return;
  const root = new DOMParser().parseFromString(picture.svg, "image/svg+xml").documentElement;
  byId("canvas").append(...[...root.children].map(copied).filter(Boolean));
  const [x, y, width, height] = root.getAttribute("viewBox").split(" ").map(Number);
  viewport.frame({ x, y, width, height }, LARGEST_FIT);
}

function operationRow(offer, page) {
  const button = (kind, line, text, title) =>
    html("button", { class: kind, title, "data-key": line, "aria-label": line, click: () => page.run(line) }, text);
  const remark = (text) => html("span", { class: "dim" }, text);
  const enabled = offer.calls.length > 0;
  if (!offer.has_parameters) {
    const line = `${offer.name}()`;
    const call = enabled ? button("call", line, line) : button("refused", line, line, "Click to see why not");
    return html("div", { class: "operation" }, call, offer.error && remark(offer.error));
  }
  const begin = () => page.draft(`${offer.name}(`, ")");
  const kind = enabled || !offer.complete ? "signature" : "refused";
  return html(
    "div",
    { class: "operation" },
    html("button", { class: kind, title: "Type the arguments", click: begin }, offer.signature),
    offer.calls.map((call) => button("call", call.line, call.arguments)),
    !offer.complete && remark(offer.error ?? "only a sample: type any other"),
  );
}

const details = (lines = []) => lines.map((line) => html("span", { class: "detail" }, line));

const stateRow = ({ name, value, abstract, changes }) =>
  html(
    "tr",
    { class: changes.length ? "changed" : null },
    html("th", { scope: "row" }, name, abstract && details(["abstract"])[0]),
    html("td", {}, value, details(changes)),
  );

const invariantRow = ({ name, description, status, details: lines }) =>
  html(
    "li",
    { class: status, title: status },
    html("b", {}, name),
    description && html("span", { class: "dim" }, ` ${description}`),
    details(lines),
  );

const NOT_STARTED = {
  picture: { error: "The machine has not started. The console says why; ':set' or ':put' may help." },
  operations: [],
  state: [],
  invariants: [],
};

export function showMachine(machine, page) {
  const { picture, operations, state, invariants } = machine ?? NOT_STARTED;
  showPicture(picture, page.viewport);
  refill(byId("operations"), operations.map((offer) => operationRow(offer, page)));
  refill(byId("state"), state.map(stateRow));
  refill(byId("invariants"), invariants.map(invariantRow));
}
