// The track diagram. It is built once, and each state changes only what differs.

import { classes, svg } from "./dom.js";
import * as symbols from "./symbols.js";

const MARGIN = 1;

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

function put(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export class Diagram {
  #layers = Object.fromEntries(
    ["preview", "rails", "cores", "joints", "circuits", "signals", "plates", "trains", "marks"]
      .map((name) => [name, svg("g")]),
  );
  root = svg("g", { class: "plan" }, Object.values(this.#layers));
  #rails;
  // The symbols that never move, with their places.
  #fixed;

  constructor(plan) {
    const layers = this.#layers;
    this.middles = new Map(plan.middles);
    this.labels = new Map(plan.labels);
    this.routes = new Map(plan.routes.map((route) => [route.name, route]));
    this.routesBySignal = grouped(plan.routes, (route) => route.signal);
    this.routesByOrigin = grouped(plan.routes, (route) => route.origin);
    this.ends = new Set(plan.routes.flatMap((route) => [route.origin, route.path.at(-1)]));
    this.headings = new Map(plan.posts.map((post) => [post.signal, post.heading]));

    this.#rails = plan.rails.map((rail) => ({
      ...rail,
      element: layers.rails.appendChild(symbols.line("rail", rail.spots)),
    }));
    for (const spot of plan.joints) layers.joints.append(symbols.joint(spot));
    for (const [name, spot] of plan.middles) {
      layers.circuits.append(symbols.circuit(name, this.labels.get(name), spot, this.ends.has(name)));
    }
    for (const post of plan.posts) {
      const kinds = this.routesBySignal.get(post.signal).map((route) => route.kind);
      layers.signals.append(symbols.signal(post, kinds.includes("route") ? "route" : kinds[0]));
    }
    for (const [name, spots] of plan.plates) {
      for (const spot of spots) layers.plates.append(symbols.plate(name, spot));
    }
    const fixed = [layers.joints, layers.circuits, layers.signals, layers.plates];
    this.#fixed = fixed.flatMap((layer) => [...layer.children].map((each) => [each, ...symbols.placeOf(each)]));
    this.bounds = boundsOf([...plan.rails.flatMap((rail) => rail.spots), ...this.middles.values()]);
  }

  /** The element of a signal, points, circuit or train. */
  control(kind, name) {
    return this.root.querySelector(`[data-kind="${kind}"][data-name="${CSS.escape(name)}"]`);
  }

  /** Leaves out the symbols that are far from sight, as a browser is slow with thousands. */
  keepNear({ x, y, width, height }) {
    for (const [element, ownX, ownY] of this.#fixed) {
      element.classList.toggle("away", Math.abs(ownX - x) > 2 * width || Math.abs(ownY - y) > 2 * height);
    }
  }

  /** Gives a class to just these elements. */
  mark(flag, elements) {
    for (const each of this.root.querySelectorAll(`.${flag}`)) each.classList.remove(flag);
    for (const each of elements) each?.classList.add(flag);
  }

  preview(routeNames) {
    const routes = routeNames.map((name) => this.routes.get(name)).filter(Boolean);
    const rails = routes.flatMap((route) => this.#railsOf(route, route.path));
    this.#layers.preview.replaceChildren(...rails.map((rail) => symbols.line("preview", rail.spots)));
  }

  show(now) {
    this.#showRails(now);
    this.#showPoints(now);
    this.#showSignals(now);
    this.#showTrains(now);
    const spots = now.accidents.map((circuit) => this.middles.get(circuit));
    this.#layers.marks.replaceChildren(...spots.map(symbols.burst));
  }

  showTimer(route, text) {
    const signal = this.control("signal", this.routes.get(route).signal);
    if (signal) write(signal.querySelector(".timer"), text);
  }

  #railsOf(route, circuits) {
    return route.rails.map((index) => this.#rails[index]).filter((rail) => circuits.includes(rail.circuit));
  }

  #showRails(now) {
    const [reverse, moving] = [new Set(now.reverse), new Set(now.moving)];
    const occupied = new Set(now.trains.flatMap((train) => train.circuits));
    const stages = new Map();
    for (const lock of now.locks) {
      for (const rail of this.#railsOf(this.routes.get(lock.route), lock.circuits)) stages.set(rail, lock.stage);
    }
    const cores = [];
    for (const rail of this.#rails) {
      const flags = {
        rail: true,
        open: rail.leg.some(([points, lie]) => reverse.has(points) !== (lie === "reverse")),
        locked: stages.has(rail),
        timing: stages.get(rail) === "approach_locked",
        occupied: occupied.has(rail.circuit),
      };
      flags.moving = !flags.open && rail.leg.some(([points]) => moving.has(points));
      put(rail.element, "class", classes(flags));
      if (flags.occupied && !flags.open) cores.push(symbols.line("core", rail.spots));
    }
    this.#layers.cores.replaceChildren(...cores);
  }

  #showPoints(now) {
    const [reverse, moving] = [new Set(now.reverse), new Set(now.moving)];
    const locked = new Set([...now.detector_locked, ...now.locks.flatMap((lock) => lock.points)]);
    for (const plate of this.#layers.plates.children) {
      const { name } = plate.dataset;
      const flags = { moving: moving.has(name), locked: locked.has(name) };
      for (const flag in flags) plate.classList.toggle(flag, flags[flag]);
      write(plate.lastChild, `${name} ${reverse.has(name) ? "R" : "N"}`);
      put(plate, "aria-label", `points ${name}, ${reverse.has(name) ? "reverse" : "normal"} ${classes(flags)}`.trim());
    }
  }

  #showSignals(now) {
    const unused = now.locks.filter((lock) => lock.stage !== "entered");
    const bySignal = grouped(unused, (lock) => this.routes.get(lock.route).signal);
    for (const signal of this.#layers.signals.children) {
      const locks = bySignal.get(signal.dataset.name) ?? [];
      const clear = locks.find((lock) => lock.proceed);
      signal.classList.toggle("set", locks.length > 0);
      signal.classList.toggle("proceed", Boolean(clear));
      signal.classList.toggle("on-sight", Boolean(clear) && this.routes.get(clear.route).kind !== "route");
      put(signal, "aria-label", `signal ${signal.dataset.name}, ${clear ? "proceed" : "stop"}`);
      write(signal.lastChild, "");
    }
  }

  #showTrains(now) {
    const layer = this.#layers.trains;
    const focused = layer.contains(document.activeElement) && document.activeElement.dataset.name;
    const present = grouped(now.trains.flatMap((train) => train.circuits.map((c) => [c, train])), ([c]) => c);
    layer.replaceChildren();
    for (const [circuit, pairs] of present) {
      if (!this.middles.has(circuit)) continue;
      const [x, y] = this.middles.get(circuit);
      // Each stands on the side that it came from.
      const side = ([, train]) => this.middles.get(train.behind)?.[0] ?? x;
      pairs.sort((a, b) => side(a) - side(b));
      pairs.forEach(([, train], index) => {
        const isFront = train.circuits[0] === circuit;
        const spot = [x + (index - (pairs.length - 1) / 2) * 0.74, y];
        layer.append(symbols.carriage(train.name, spot, isFront ? this.#headingOf(train) : 0, isFront));
      });
    }
    if (focused) layer.querySelector(`[data-name="${focused}"][tabindex="0"]`)?.focus({ preventScroll: true });
  }

  #headingOf({ circuits: [front], behind, route, step }) {
    if (route && step === 0) return this.headings.get(this.routes.get(route)?.signal) ?? 0;
    if (this.middles.has(behind)) return Math.sign(this.middles.get(front)[0] - this.middles.get(behind)[0]);
    const ways = new Set(this.routesByOrigin.get(front)?.map((each) => this.headings.get(each.signal)));
    return ways.size === 1 ? [...ways][0] : 0;
  }
}

function boundsOf(spots) {
  const range = (axis) => {
    const along = (pick) => spots.reduce((best, spot) => pick(best, spot[axis]), spots[0]?.[axis] ?? 0);
    return [along(Math.min) - MARGIN, along(Math.max) - along(Math.min) + 2 * MARGIN];
  };
  const [[x, width], [y, height]] = [range(0), range(1)].map(symbols.scaled);
  return { x, y, width, height };
}
