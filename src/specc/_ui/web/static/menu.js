// The one pop-up menu.

import { byId, html } from "./dom.js";

const GAP = 8;

export class Menu {
  #element = byId("menu");
  #opener = null;
  #onClose = null;

  constructor() {
    this.#element.addEventListener("keydown", (event) => this.#key(event));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.close());
    document.addEventListener("click", (event) => {
      if (!this.#element.contains(event.target)) this.close();
    });
  }

  /** An item has `text`, `choose` and perhaps `preview`. `side` is 1 for the right, -1 for left. */
  open(opener, title, items, { side = 1, onClose } = {}) {
    this.close();
    [this.#opener, this.#onClose] = [opener, onClose];
    const menu = this.#element;
    menu.replaceChildren(html("p", {}, title), ...items.map((item) => this.#button(item)));
    menu.setAttribute("aria-label", title);
    menu.hidden = false;
    const box = opener.getBoundingClientRect();
    const within = (wanted, most) => `${Math.max(GAP, Math.min(wanted, most - GAP))}px`;
    const left = side > 0 ? box.right + GAP : box.left - GAP - menu.offsetWidth;
    menu.style.left = within(left, innerWidth - menu.offsetWidth);
    menu.style.top = within(box.bottom + GAP, innerHeight - menu.offsetHeight);
    menu.querySelector("button")?.focus();
  }

  close() {
    if (this.#element.hidden) return;
    if (this.#element.contains(document.activeElement)) this.#opener.focus({ preventScroll: true });
    this.#element.hidden = true;
    this.#onClose?.();
  }

  #button({ text, choose, preview }) {
    const click = (event) => {
      event.stopPropagation();
      this.close();
      choose();
    };
    const pointerenter = ({ target }) => target.focus();
    return html("button", { role: "menuitem", click, pointerenter, focus: preview }, text);
  }

  #key(event) {
    const direction = { ArrowUp: -1, ArrowDown: 1, Tab: event.shiftKey ? -1 : 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const buttons = [...this.#element.querySelectorAll("button")];
    buttons.at((buttons.indexOf(document.activeElement) + direction) % buttons.length).focus();
  }
}
