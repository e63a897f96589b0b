// The symbols of the panel. Parallel tracks are UNIT apart.

import { svg } from "./dom.js";

export const UNIT = 100;

export const scaled = ([x, y]) => [x * UNIT, y * UNIT];
const at = (spot) => `translate(${scaled(spot)})`;

/** Roughly, since measuring thousands of names would stall the page. */
const widthOf = (text, size) =>
  [...text].reduce((sum, char) => sum + (char > "\u10ff" && !/[\uff61-\uff9f]/.test(char) ? 1 : 0.6), 0) * size;

const box = (kind, x, y, width, height) =>
  svg("rect", { class: kind, x: x - width / 2, y: y - height / 2, width, height, rx: 7 });

/** Something to click. Its kind and name say what it stands for. */
const control = (kind, name, spot, ...parts) =>
  svg(
    "g",
    {
      class: kind, role: "button", tabindex: 0, transform: at(spot),
      "data-kind": kind, "data-name": name, "aria-label": `${kind} ${name}`,
    },
    parts,
  );

export function placeOf(element) {
  const { e: x, f: y } = element.transform.baseVal[0].matrix;
  return [x, y];
}

export const line = (kind, spots) => svg("polyline", { class: kind, points: spots.map(scaled).join(" ") });

export const joint = (spot) => svg("circle", { class: "joint", r: 4, transform: at(spot) });

export function circuit(name, label, spot, isEnd) {
  const element = control(
    "circuit", name, spot,
    box("reach", 0, -10, Math.max(60, widthOf(name, 20) + 10), 50),
    svg("text", { y: -24 }, name),
    label && svg("text", { class: "label", y: 25 }, label),
    isEnd && svg("circle", { class: "entry", r: 9 }),
    isEnd && svg("path", { class: "plus", d: "M-5 0H5M0-5V5" }),
  );
  if (!isEnd) element.setAttribute("tabindex", -1);
  return element;
}

export function plate(name, spot) {
  const width = widthOf(`${name} N`, 18) + 8;
  return control("points", name, spot, box("reach", 0, 0, width + 10, 32), box("plate", 0, 0, width, 22), svg("text"));
}

// Round the origin, facing right.
const HEADS = {
  route: "M-12 0a12 12 0 1 0 24 0a12 12 0 1 0-24 0",
  shunt: "M-9-11h19v22h-19z",
  call_on: "M-14 0L0-13L14 0L0 13z",
};

/** It stands in rear of its foot, on the driver's left. */
export function signal({ signal: name, foot, heading }, kind) {
  const width = Math.max(62, widthOf(name, 17) + 6);
  const shape = svg(
    "g",
    { transform: `scale(${heading}) translate(-16 -21)` },
    svg("path", { class: "mast", d: "M-34-8v16M-34 0H-9" }),
    svg("path", { class: "head", d: HEADS[kind] }),
    svg("path", { class: "bar", d: "M0-7V7" }),
    svg("path", { class: "arrow", d: "M-3-6L4 0L-3 6" }),
  );
  const middle = (-heading * width) / 2;
  return control(
    "signal", name, foot,
    box("reach", middle, -heading * 29, width, 46),
    shape,
    svg("text", { x: middle, y: -heading * 42 }, name),
    svg("text", { class: "timer", x: -heading * 74, y: -heading * 21 }),
  );
}

/** One circuit's worth of a train. Its front has a nose, if its heading is known. */
export function carriage(name, spot, nose, isFront) {
  const [right, left] = [nose > 0 ? 40 : 26, nose < 0 ? -40 : -26];
  const element = control(
    "train", name, spot,
    box("reach", 0, 0, 88, 34),
    svg("path", { class: "body", d: `M-26-12H26L${right} 0L26 12H-26L${left} 0z` }),
    svg("text", {}, name.replace("Train", "T")),
  );
  if (!isFront) element.setAttribute("tabindex", -1);
  return element;
}

export function burst(spot) {
  const corners = Array.from({ length: 24 }, (_, index) => {
    const [angle, radius] = [(index * Math.PI) / 12, index % 2 ? 50 : 72];
    return [Math.cos(angle) * radius, Math.sin(angle) * radius];
  });
  const outline = svg("polygon", { points: corners.join(" ") });
  return svg("g", { class: "accident", role: "img", "aria-label": "the accident", transform: at(spot) }, outline);
}
