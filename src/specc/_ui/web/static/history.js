// The list of steps, and playing through it.

import { byId, classes, html, refill } from "./dom.js";

const PLAY_MILLISECONDS = 800;

export class History {
  #page;
  #timer = null;
  playing = false;

  constructor(page) {
    this.#page = page;
    const moves = {
      first: () => 0,
      previous: ({ position }) => position - 1,
      next: ({ position }) => position + 1,
      end: ({ last }) => last,
    };
    for (const [id, target] of Object.entries(moves)) {
      byId(id).onclick = () => page.act((now) => ({ action: "go", position: target(now) }));
    }
    byId("play").onclick = () => (this.playing ? this.pause() : this.play());
  }

  async play() {
    const { position, last } = this.#page.now;
    if (position === last) await this.#page.act({ action: "go", position: 0 });
    this.playing = true;
    this.#schedule();
  }

  pause() {
    this.playing = false;
    this.#schedule();
  }

  #schedule() {
    const { position, last } = this.#page.now;
    clearTimeout(this.#timer);
    this.playing &&= position < last;
    byId("play").textContent = this.playing ? "Pause" : "Play";
    if (!this.playing) return;
    const step = () => this.#page.send({ action: "go", position: position + 1 });
    this.#timer = setTimeout(step, PLAY_MILLISECONDS);
  }

  show({ history, position, last }) {
    const list = byId("history");
    refill(list, history.map((step) => this.#row(step, position)));
    const current = list.querySelector("[aria-current]");
    if (current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
    // A button that is really disabled would lose the keyboard's focus.
    const idle = (ids, is) => ids.forEach((id) => byId(id).setAttribute("aria-disabled", is));
    idle(["undo", "first", "previous"], position <= 0);
    idle(["redo", "next", "end"], position >= last);
    idle(["play"], last <= 0);
    this.#schedule();
  }

  #row({ index, line, words, follows, violates }, position) {
    const button = html(
      "button",
      {
        class: classes({ follows, undone: index > position, violating: violates.length }),
        title: line,
        tabindex: index === position ? 0 : -1,
        "data-key": index,
        "aria-current": index === position ? "step" : null,
        click: () => this.#page.act({ action: "go", position: index }),
      },
      html("span", { class: "number" }, String(index)),
      html("span", {}, words ?? line, violates.length > 0 && ` ✕ ${violates.join(", ")}`),
    );
    return html("li", {}, button);
  }
}
