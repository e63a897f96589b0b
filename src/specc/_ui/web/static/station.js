// The signalling panel: what a click on a signal, points, a circuit or a train asks for.

import { Clock } from "./clock.js";
import { Diagram } from "./diagram.js";
import { byId, html, refill } from "./dom.js";
import { Menu } from "./menu.js";
import { placeOf, scaled } from "./symbols.js";
import { showNoVerdict, showVerdict } from "./verdict.js";

// In pixels to a unit of the diagram.
const LARGEST_FIT = 1.1;
const SMALLEST_FIT = 0.25;
const LEGIBLE = 0.6;
const KINDS = { route: "", shunt: " (shunt)", call_on: " (call-on)" };
const STAGES = { approach_locked: "approach locked", entered: "in use" };

export class Station {
  #page;
  #menu = new Menu();
  #clock = new Clock(this);
  #verdict = null;
  // The routes on offer while a destination is awaited.
  #offered = [];
  // The state, or null while another view is shown.
  now = null;

  constructor(plan, page) {
    this.#page = page;
    this.diagram = new Diagram(plan);
    page.viewport.onLook = (sight) => this.diagram.keepNear(sight);
    const { root } = this.diagram;
    root.addEventListener("click", (event) => this.#press(event, event.shiftKey));
    root.addEventListener("contextmenu", (event) => this.#press(event, true));
    root.addEventListener("keydown", (event) => {
      if (event.key === "Enter" || event.key === " ") this.#press(event, event.shiftKey);
    });
    byId("canvas").addEventListener("focusin", ({ target }) => {
      if (target.dataset.kind && target.matches(":focus-visible")) this.#reveal(target, 0);
    });
    byId("manual").onchange = () => this.show(page.now);
    byId("verify").onclick = () => this.#verify();
    this.#wireFinding(plan);
    showNoVerdict("Verify checks the table, and plays out an accident if it allows one.");
  }

  get #isManual() {
    return byId("manual").checked;
  }

  /** Whether time passes: not in single steps, nor in the past, nor after an accident. */
  get isLive() {
    const { position, last } = this.#page.now;
    return Boolean(this.now) && !this.#isManual && position === last && !this.now.accidents.length;
  }

  show({ station, verdict }) {
    const before = this.now;
    this.now = station ?? null;
    if (verdict) this.#showVerdict(verdict);
    if (station) {
      if (!this.diagram.root.isConnected) {
        byId("no-picture").hidden = true;
        byId("canvas").replaceChildren(this.diagram.root);
        this.#page.viewport.frame(this.diagram.bounds, LARGEST_FIT);
        const [first] = this.diagram.routes.values();
        if (first && this.#page.viewport.scale < SMALLEST_FIT) {
          this.#reveal(this.diagram.control("circuit", first.origin), LEGIBLE);
        }
      }
      this.diagram.show(station);
      this.#showLists();
      this.#follow(before);
    }
    this.#clock.follow();
  }

  /** Keeps an accident in sight, or else the train that has just moved. */
  #follow(before) {
    const fronts = new Map(before?.trains.map((train) => [train.name, train.circuits[0]]));
    const moved = this.now.trains.find((train) => fronts.get(train.name) !== train.circuits[0]);
    const [site] = this.now.accidents;
    const spot = this.diagram.middles.get(site ?? moved?.circuits[0]);
    if (spot) this.#page.viewport.reveal(...scaled(spot), site ? LEGIBLE : 0);
  }

  work(verb, name, route) {
    this.diagram.preview([]);
    return this.#page.act({ action: "work", verb, name, route, single: this.#isManual });
  }

  settle() {
    return this.#page.send({ action: "settle" });
  }

  #press(event, wantsMenu) {
    const control = event.target.closest("[data-kind]");
    if (!control) return;
    event.preventDefault();
    event.stopPropagation();
    const { kind, name } = control.dataset;
    const leading = this.#offered.filter((route) => this.#destinationsOf(route).includes(control));
    this.#menu.close();
    this.diagram.mark("found", []);
    if (leading.length) this.#offer(control, leading);
    else if (kind === "signal") this.#pressSignal(control, name, wantsMenu);
    else if (kind === "train") this.#pressTrain(control, name, wantsMenu);
    else if (kind === "circuit") this.work("arrive", name);
    else this.work(this.#isManual && this.now.moving.includes(name) ? "settle" : "throw", name);
  }

  #pressSignal(control, name, wantsMenu) {
    const routes = this.diagram.routesBySignal.get(name);
    const own = this.now.locks.filter((lock) => routes.some((route) => route.name === lock.route));
    const standing = own.filter((lock) => lock.stage !== "entered");
    if (!wantsMenu && standing.length === 1 && standing[0].stage === "signalled") {
      this.work("cancel_route", standing[0].route);
    } else if (!wantsMenu && !standing.length) this.#offer(control, routes);
    else {
      const named = (lock) => this.#routeItems(lock).map((item) => ({ ...item, text: `${lock.route}: ${item.text}` }));
      const free = routes.filter((route) => !own.some((lock) => lock.route === route.name));
      this.#openRoutes(control, free, own.flatMap(named));
    }
  }

  #offer(control, routes) {
    if (routes.length === 1) this.work("set_route", routes[0].name);
    else this.#openRoutes(control, routes, []);
  }

  #openRoutes(control, routes, others) {
    const { diagram } = this;
    const item = (route) => {
      const berth = route.path.at(-1);
      const label = diagram.labels.has(berth) ? ` ${diagram.labels.get(berth)}` : "";
      return {
        text: `Set ${route.name} to ${berth}${label}${KINDS[route.kind]}`,
        choose: () => this.work("set_route", route.name),
        preview: () => diagram.preview([route.name]),
      };
    };
    const show = (offered) => {
      this.#offered = offered;
      diagram.preview([]);
      diagram.mark("chosen", offered.length ? [control] : []);
      diagram.mark("target", offered.flatMap((route) => this.#destinationsOf(route)));
    };
    // The menu stands in rear of the signal, so that it hides no destination.
    const side = -(diagram.headings.get(routes[0]?.signal) ?? -1);
    show(routes);
    this.#menu.open(control, control.dataset.name, [...others, ...routes.map(item)], { side, onClose: () => show([]) });
  }

  /** Its berth, and the signals that lead on from there. */
  #destinationsOf(route) {
    const { diagram } = this;
    const berth = route.path.at(-1);
    const onward = (diagram.routesByOrigin.get(berth) ?? []).filter((next) => next.path[0] !== (route.path.at(-2) ?? route.origin));
    const signals = new Set(onward.map((next) => next.signal));
    return [diagram.control("circuit", berth), ...[...signals].map((name) => diagram.control("signal", name))];
  }

  #routeItems({ route, stage }) {
    const [text, verb] = {
      signalled: ["Cancel", "cancel_route"],
      approach_locked: ["Time out", "time_out"],
      entered: ["Release", "release"],
    }[stage];
    return [{ text, choose: () => this.work(verb, route) }];
  }

  #clearRoutesFor(train) {
    const isOffered = (lock) => lock.proceed && this.diagram.routes.get(lock.route).origin === train.circuits[0];
    return train.route ? [] : this.now.locks.filter(isOffered).map((lock) => lock.route);
  }

  #pressTrain(control, name, wantsMenu) {
    const train = this.now.trains.find((each) => each.name === name);
    const mayMove = train.route || this.#clearRoutesFor(train).length === 1;
    if (mayMove && !wantsMenu && !this.#isManual) this.work("move_on", name);
    else this.#menu.open(control, name, this.#trainItems(train));
  }

  #trainItems(train) {
    const item = (text, verb, route) => ({ text, choose: () => this.work(verb, train.name, route) });
    const [clear, isLong] = [this.#clearRoutesFor(train), train.circuits.length > 1];
    const single = [
      ...clear.map((route) => item(`Accept ${route}`, "accept", route)),
      item("Advance", "advance"),
      train.route && train.step === 0 && item("Stop short", "stop_short"),
    ];
    const whole = [
      ...(clear.length > 1 ? clear.map((route) => item(`Take ${route}`, "move_on", route)) : [item("Move on", "move_on")]),
      item("Run", "run"),
      item("Lengthen", "lengthen"),
    ];
    return [
      ...(this.#isManual ? single : whole),
      isLong && item("Draw up", "draw_up"),
      isLong && !train.route && item("Turn", "turn"),
      !isLong && !train.route && item("Leave", "depart"),
    ].filter(Boolean);
  }

  #showLists() {
    const row = (name, text, items) =>
      html(
        "li",
        {},
        html("span", {}, html("b", {}, name), ` ${text}`),
        items.map((item) => html("button", { "data-key": name + item.text, click: item.choose }, item.text)),
      );
    const aspect = (lock) => STAGES[lock.stage] ?? (lock.proceed ? "set, signal clear" : `set, at stop: ${lock.held_back}`);
    const trains = this.now.trains.map((train) => row(train.name, `in ${train.circuits.join(", ")}`, this.#trainItems(train)));
    const routes = this.now.locks.map((lock) => row(lock.route, aspect(lock), this.#routeItems(lock)));
    const advice = (text) => [html("li", { class: "dim" }, text)];
    refill(byId("trains"), trains.length ? trains : advice("Click a circuit that has a plus to bring in a train."));
    refill(byId("routes"), routes.length ? routes : advice("Click a signal to set a route, or a number to throw its points."));
  }

  async #verify() {
    showNoVerdict("Verifying…");
    await this.#page.act({ action: "verify" });
    // A replay takes the place of the history, so one that has steps waits to be asked.
    if (this.#verdict?.accident && this.#page.now.last === 0) this.#replayAccident();
  }

  #showVerdict(verdict) {
    this.#verdict = verdict;
    showVerdict(verdict, { replay: () => this.#replayAccident(), showRoutes: (names) => this.#showRoutes(names) });
  }

  async #replayAccident() {
    await this.#page.act({ action: "accident" });
    this.#page.history.play();
  }

  #showRoutes(names) {
    const route = this.diagram.routes.get(names[0]);
    this.diagram.preview(names);
    if (route) this.#reveal(this.diagram.control("circuit", route.path[0]), LEGIBLE);
  }

  #reveal(control, scale) {
    this.#page.viewport.reveal(...placeOf(control), scale);
  }

  #wireFinding(plan) {
    const { diagram } = this;
    const named = [...diagram.routesBySignal, ...diagram.routes, ...plan.plates, ...plan.middles];
    for (const name of new Set(named.map(([name]) => name))) byId("names").append(html("option", { value: name }));
    byId("find").onchange = ({ target: { value } }) => {
      const name = [value.trim(), value.trim().normalize("NFKC")].find((each) => named.some(([n]) => n === each));
      if (name === undefined) {
        if (value) this.#page.tell(`Nothing is called ${value}.`, true);
        return;
      }
      const signal = diagram.control("signal", diagram.routes.get(name)?.signal ?? name);
      const control = signal ?? diagram.control("points", name) ?? diagram.control("circuit", name);
      diagram.preview([name]);
      diagram.mark("found", [control]);
      if (control) this.#reveal(control, LEGIBLE);
      // Later, or the Enter that ended the name would press it too.
      setTimeout(() => control?.focus({ preventScroll: true }));
    };
  }
}
