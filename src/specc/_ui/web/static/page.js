// The page: it sends what the user does to the server, and shows each answer whole.

import { byId, html } from "./dom.js";
import { History } from "./history.js";
import { showMachine } from "./machine.js";
import { Station } from "./station.js";
import { Viewport } from "./viewport.js";

const MOST_OUTPUT_BLOCKS = 200;
const LARGEST_TRACE = 8 * 2 ** 20;

/** A line of source is not folded, or it would part from the marker beneath it. */
const outputLine = (text) => (/^ +\d* \| /.test(text) ? html("span", { class: "excerpt" }, text) : text);

class Page {
  viewport = new Viewport(byId("canvas"));
  history = new History(this);
  // The server's last answer.
  now = { position: 0, last: 0 };
  #station = null;
  #queue = Promise.resolve();
  #waiting = 0;

  open() {
    return this.#exchange(() => fetch("state"));
  }

  /** Requests go one at a time. One that is a function is made from the answer before it. */
  send(request) {
    return this.#exchange(() => {
      const body = JSON.stringify(typeof request === "function" ? request(this.now) : request);
      return fetch("act", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    });
  }

  /** A request of the user's own, which ends any replay. */
  act(request) {
    this.history.pause();
    return this.send(request);
  }

  run(line) {
    return this.act({ action: "run", line });
  }

  /** Starts a line in the console, with the cursor between the two parts. */
  draft(before, after = "") {
    const input = byId("line");
    input.value = before + after;
    input.focus();
    input.setSelectionRange(before.length, before.length);
  }

  tell(text, isAlert = false) {
    byId("notice").textContent = text;
    byId("notice").className = isAlert ? "alert" : "";
  }

  #exchange(ask) {
    this.#wait(1);
    this.#queue = this.#queue
      .then(async () => {
        const response = await ask().catch(() => {
          throw new Error("specc does not answer. Is it still running?");
        });
        if (!response.ok) throw new Error(await response.text());
        this.#show(await response.json());
      })
      .catch((error) => this.tell(error.message, true))
      .finally(() => this.#wait(-1));
    return this.#queue;
  }

  #wait(more) {
    this.#waiting += more;
    document.body.classList.toggle("busy", this.#waiting > 0);
  }

  #show(answer) {
    if (answer.view !== this.now.view) this.viewport.fit();
    this.now = answer;
    document.title = `${answer.title} · specc`;
    byId("title").textContent = answer.title;
    byId("views").replaceChildren(...answer.views.map((name) => html("option", { value: name }, name)));
    byId("views").value = answer.view;
    document.body.classList.toggle("station", Boolean(answer.station));
    if (answer.plan) this.#station = new Station(answer.plan, this);
    this.history.show(answer);
    this.#station?.show(answer);
    if (!answer.station) showMachine(answer.machine, this);
    this.#showOutput([...(answer.earlier ?? []), ...answer.output]);
    this.#showNotice(answer);
    if (answer.question) this.#ask(answer.question);
  }

  #showOutput(blocks) {
    const output = byId("output");
    output.append(...blocks.map(({ tone, text }) => html("pre", { class: tone }, text.split(/^/m).map(outputLine))));
    while (output.childElementCount > MOST_OUTPUT_BLOCKS) output.firstChild.remove();
    if (blocks.length) output.scrollTop = output.scrollHeight;
  }

  #showNotice({ notice, because, output, history, position, last }) {
    const trouble = output.findLast(({ tone }) => tone !== "plain");
    const step = history.find(({ index }) => index === position);
    if (notice) this.tell(notice.text, notice.is_alert);
    else if (trouble) {
      const [headline] = trouble.text.replace(/^<input>[:\d]* error: /, "").split("\n");
      this.tell(because && trouble.tone === "alert" ? `${headline}. ${because}` : headline, true);
    } else if (!step) this.tell("The machine has not started.", true);
    else {
      const broken = step.violates.length ? ` (violates ${step.violates.join(", ")})` : "";
      const what = position ? `Step ${position} of ${last}: ${step.words ?? step.line}` : "The first state";
      this.tell(what + broken, Boolean(broken));
    }
  }

  #ask({ call, picks, complete }) {
    const choice = (text, then) =>
      html("button", { click: () => (byId("question").close(), then()) }, text);
    const pick = (text) => this.act({ action: "pick", line: `${call} where ${text}` });
    byId("asked").textContent = `${call} has several outcomes. Which one?`;
    byId("picks").replaceChildren(...picks.map((text) => choice(text, () => pick(text))));
    if (!complete) byId("picks").append(choice("another, where ...", () => this.draft(`${call} where `)));
    byId("question").showModal();
  }
}

function wirePrompt(page) {
  const input = byId("line");
  const typed = [];
  let place = 0;
  byId("prompt").onsubmit = (event) => {
    event.preventDefault();
    if (!input.value.trim()) return;
    place = typed.push(input.value);
    page.run(input.value);
    input.value = "";
  };
  input.onkeydown = (event) => {
    const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    // An input method for Japanese needs the arrows itself.
    if (!direction || event.isComposing) return;
    event.preventDefault();
    place = Math.min(Math.max(place + direction, 0), typed.length);
    input.value = typed[place] ?? "";
  };
}

function wireFiles(page) {
  byId("save").onclick = () => html("a", { href: "trace", download: "" }).click();
  byId("load").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    const [file] = target.files;
    target.value = "";
    if (!file) return;
    if (file.size > LARGEST_TRACE) {
      page.tell(`${file.name} is too large: the limit is 8 MB`, true);
      return;
    }
    // As bytes, so that the server can tell their encoding.
    const reader = new FileReader();
    reader.onload = () =>
      page.act({ action: "load", name: file.name, base64: reader.result.split(",")[1] ?? "" });
    reader.readAsDataURL(file);
  };
}

function wireButtons(page) {
  byId("undo").onclick = () => page.act({ action: "undo" });
  byId("redo").onclick = () => page.act({ action: "redo" });
  byId("reset").onclick = () => page.run(":reset");
  byId("views").onchange = ({ target }) => page.act({ action: "view", name: target.value });
  byId("zoom-in").onclick = () => page.viewport.zoom(1.4);
  byId("zoom-out").onclick = () => page.viewport.zoom(1 / 1.4);
  byId("fit").onclick = () => page.viewport.fit();
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type])");
    if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    page.act({ action: event.shiftKey ? "redo" : "undo" });
  });
}

const page = new Page();
wirePrompt(page);
wireFiles(page);
wireButtons(page);
page.open();
