// Elements are built from nodes and strings. No text is ever read as markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** An attribute that is a function listens for the event of its name. */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The names of the flags that are set, as a class attribute. */
export const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");

/** Replaces a list's content, and keeps the keyboard's place in it. */
export function refill(parent, children) {
  const buttons = () => [...parent.querySelectorAll("button")];
  const focused = document.activeElement;
  const place = buttons().indexOf(focused);
  parent.replaceChildren(...children.filter(Boolean));
  if (place < 0) return;
  const now = buttons();
  const same = focused.dataset.key && now.find((each) => each.dataset.key === focused.dataset.key);
  (same || now[Math.min(place, now.length - 1)])?.focus({ preventScroll: true });
}
