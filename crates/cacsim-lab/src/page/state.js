// All that a tab knows of the experiment that it shows, and the events by which its parts hear of changes.
/* global byId, make */
/* exported state, fresh, on, emit, say, scene, latest, click, enable, isVeiled, isCut, narrow, fillTable */
"use strict";

/**
 * @typedef {{step?: number, place?: string[], end?: number, cut?: string, repair?: string}} Action
 * @typedef {{name: string, style: number, look: string, points: number[][]}} Curve
 * @typedef {{key: string, curve: Curve, facts: [name: string, value: string][], cells: [heading: string, cell: string][]}} Pin
 * @typedef {{about: string?, predict: string, choices: string[]?, right: string?, answer: string?, then: string?,
 *   show: string?, cut: string?}} Lesson
 * @typedef {{kind: string, values: string[], value: string, meanings: string[]}} Knob
 * @typedef {{label: string, meaning: string, path: string[], value: string, options: string[]}} Field
 * @typedef {{panel: string, title: string, fields: Field[], buttons: [label: string, edit: object][]}} Form
 * @typedef {{policy: number, load: number?, hop: number?, class: number}} Chosen
 * @typedef {{yaml: string, title: string, lesson: Lesson?, remark: string?, warnings: string[], map: string, frame: object,
 *   colours: string[], nodes: string[], hops: string[], links: number[][], classes: string[], policies: string[],
 *   chosen: Chosen, usualLoad: number, knobs: Knob[], forms: Form[], facts: Pin["facts"]}} View
 * @typedef {{text: string, chosen?: Chosen, log?: Action[], pins?: Pin[], prediction?: string?}} Snapshot What Undo brings back.
 */

/** @returns What each experiment has of its own. */
function fresh() {
  return {
    /** That of its entry in the menu. */
    id: "",
    name: "",
    /** The text in the editor, the last one that was valid, and the one that it began with. */
    text: "",
    good: "",
    first: "",
    /** @type {Snapshot[]} */
    undo: [],
    /** @type {Snapshot[]} */
    redo: [],
    /** @type {Chosen} */
    chosen: { policy: 0, load: null, hop: null, class: 0 },
    /** @type {Action[]} */
    log: [],
    /** @type {Pin[]} */
    pins: [],
    /** @type {string?} */
    prediction: null,
    tab: "blocking",
    isLogical: false,
    isLog: false,
  };
}

const state = fresh();

/** @type {{view?: View, frame?: object}} The engine's last word on `state.good`, and how it laid the map on the page. */
const latest = {};

/** A phone gets a map of its own shape. */
const narrow = matchMedia("(max-width: 34rem)");

/** @returns {boolean} Whether a lesson still waits for its prediction. */
function isVeiled() {
  return Boolean(latest.view?.lesson) && state.prediction === null;
}

/** @type {(link: string) => boolean} */
const isCut = (link) => state.log.filter((action) => action.cut === link || action.repair === link).length % 2 === 1;

/** @typedef {"opened" | "followed" | "view" | "text" | "tab" | "played" | "map"} Change */
const events = new EventTarget();

/** @type {(names: Change[], listener: () => void) => void} */
const on = (names, listener) => names.forEach((name) => events.addEventListener(name, listener));

/** @type {(name: Change) => void} */
const emit = (name) => void events.dispatchEvent(new Event(name));

/** @type {(id: string, isOn: boolean) => void} A button that is truly disabled would drop the focus. */
const enable = (id, isOn) => byId(id, HTMLElement).setAttribute("aria-disabled", String(!isOn));

/** @type {(id: string, action: () => void) => void} */
const click = (id, action) => {
  const button = byId(id, HTMLElement);
  button.addEventListener("click", () => button.getAttribute("aria-disabled") === "true" || action());
};

/** @type {(text: string, id?: string) => void} */
const say = (text, id = "notice") => {
  const sentence = text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?]$/, "$&.");
  byId(id, HTMLElement).textContent = sentence;
};

/** @type {(id: string, rows: string[][]) => void} The first row holds the headings. */
const fillTable = (id, rows) => {
  const row = (/** @type {string[]} */ cells, /** @type {number} */ place) => make("tr", ...cells.map((cell) => make(place ? "td" : "th", cell)));
  byId(id, HTMLElement).replaceChildren(...rows.map(row));
};

/** @returns {object} What most questions are about. */
function scene() {
  const { policy, load } = state.chosen;
  const view = state.isLogical ? "logical" : "physical";
  return { yaml: state.good, policy, load, frame: latest.frame, is_narrow: narrow.matches, view };
}
