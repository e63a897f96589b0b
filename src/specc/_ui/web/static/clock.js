// What happens unasked as time passes: points come to rest, and approach locking runs out.

const THROW_MILLISECONDS = 900;

export class Clock {
  #station;
  #throwing = null;
  // For each approach locked route, the seconds left, or null if the table gives no time.
  #left = new Map();

  constructor(station) {
    this.#station = station;
    setInterval(() => this.#tick(), 1000);
  }

  /** After each change of the state. */
  follow() {
    const { now, diagram, isLive } = this.#station;
    const timing = now?.locks.filter((lock) => lock.stage === "approach_locked") ?? [];
    const left = ({ route }) => [route, this.#left.get(route) ?? diagram.routes.get(route).seconds];
    this.#left = new Map(timing.map(left));
    this.#showTimers();
    clearTimeout(this.#throwing);
    if (isLive && now.moving.length) {
      this.#throwing = setTimeout(() => this.#station.settle(), THROW_MILLISECONDS);
    }
  }

  #tick() {
    if (!this.#station.isLive) return;
    for (const [route, seconds] of this.#left) {
      if (seconds > 0) this.#left.set(route, seconds - 1);
      if (seconds === 1) this.#station.work("time_out", route);
    }
    this.#showTimers();
  }

  #showTimers() {
    for (const [route, seconds] of this.#left) {
      this.#station.diagram.showTimer(route, seconds === null ? "wait" : `${seconds} s`);
    }
  }
}
