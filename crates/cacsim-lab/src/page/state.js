// All that a tab knows, which outlives a reload, and the way to ask the server.
/* global byId */
/* exported state, fresh, keep, on, emit, say, ask, scene, latest, click, isVeiled, isCut */
"use strict";

/**
 * @typedef {{step?: number, place?: string[], end?: number, cut?: string, repair?: string}} Action
 * @typedef {{name: string, style: number, look: string, points: number[][]}} Curve
 * @typedef {{about: string?, predict: string, choices: string[]?, answer: string?, then: string?, show: string?}} Lesson
 * @typedef {{kind: string, values: string[], value: string, meanings: string[]}} Knob
 * @typedef {{policy: number, load: number?, hop: number?, class: number}} Chosen
 * @typedef {{yaml: string, title: string, lesson: Lesson?, warnings: string[], map: string, frame: object,
 *   colours: string[], nodes: string[], hops: string[], links: number[][], classes: string[], policies: string[],
 *   chosen: Chosen, knobs: Knob[]}} View
 * @typedef {{error?: string, line?: number?}} Fault
 */

/** @returns What each experiment has of its own. */
function fresh() {
  return {
    name: "",
    /** The text in the editor, the last one that was valid, and the one that it began with. */
    text: "",
    good: "",
    first: "",
    /** @type {string[]} */
    undo: [],
    /** @type {string[]} */
    redo: [],
    /** @type {Chosen} */
    chosen: { policy: 0, load: null, hop: null, class: 0 },
    /** @type {object?} How the server laid the map on the page. */
    frame: null,
    /** @type {Action[]} */
    log: [],
    /** @type {Curve[]} */
    pins: [],
    /** @type {string?} */
    prediction: null,
    tab: "blocking",
    isLogical: false,
    isLog: false,
  };
}

const state = {
  ...fresh(),
  /** @type {[lesson: string | null, title: string][]} */
  menu: [],
  place: 0,
  /** @type {Record<number, object>} The work on the menu's other experiments. */
  shelf: {},
};
Object.assign(state, JSON.parse(sessionStorage.getItem(location.search) ?? "{}"));

/** @type {{view?: View}} The server's last word on `state.good`. */
const latest = {};

/** @returns {void} */
function keep() {
  try {
    sessionStorage.setItem(location.search, JSON.stringify(state));
  } catch {
    // Where the store is full, the text matters more than its history.
    if (state.undo.length + state.redo.length === 0) return;
    [state.undo, state.redo] = [state.undo.slice(Math.ceil(state.undo.length / 2)), []];
    keep();
  }
}

/** @returns {boolean} Whether a lesson still waits for its prediction. */
function isVeiled() {
  return Boolean(latest.view?.lesson) && state.prediction === null;
}

/** @type {(link: string) => boolean} */
const isCut = (link) => state.log.filter((action) => action.cut === link || action.repair === link).length % 2 === 1;

const events = new EventTarget();

/** @type {(names: string[], listener: () => void) => void} */
const on = (names, listener) => names.forEach((name) => events.addEventListener(name, listener));

/** @type {(name: "view" | "text" | "tab" | "played" | "map") => void} */
const emit = (name) => {
  events.dispatchEvent(new Event(name));
  keep();
};

/** @type {(id: string, action: () => void) => void} */
const click = (id, action) => byId(id, HTMLElement).addEventListener("click", action);

/** @type {(text: string) => void} */
const say = (text) => {
  const sentence = text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?]$/, "$&.");
  byId("notice", HTMLElement).textContent = sentence;
};

/** @returns {object} What most questions are about. */
function scene() {
  const { policy, load } = state.chosen;
  return { yaml: state.good, policy, load, frame: state.frame, view: state.isLogical ? "logical" : "physical" };
}

/**
 * Gives each line of the answer to `hear`. Aborting the signal ends the server's work too.
 * @template T
 * @param {string} path
 * @param {object} question
 * @param {(answer: T & Fault) => void} hear
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
async function ask(path, question, hear, signal) {
  const fail = (/** @type {string} */ error) => hear(/** @type {T & Fault} */ ({ error }));
  const gone = "the lab does not answer; is `cacsim serve` still running? Save still gives your text";
  const response = await fetch(path + location.search, { method: "POST", body: JSON.stringify(question), signal }).catch(() => null);
  if (signal?.aborted) return;
  if (!response?.ok || !response.body) return fail(response ? await response.text() : gone);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let [rest, isHeard] = ["", false];
  for (;;) {
    const part = await reader.read().catch(() => null);
    if (signal?.aborted) return;
    if (!part) return fail(gone);
    if (part.done) return isHeard ? undefined : fail("the lab failed to answer");
    const lines = (rest + part.value).split("\n");
    rest = lines.pop() ?? "";
    isHeard ||= lines.length > 0;
    for (const line of lines) hear(JSON.parse(line));
  }
}
