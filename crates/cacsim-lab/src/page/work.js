// The experiment: edits on their way to the server, the history of its text, and opening and saving it.
/* global make, state, fresh, latest, emit, say, ask, scene */
/* exported refresh, type, endGesture, travel, openExperiment, save, trouble */
"use strict";

const MOST_UNDO = 200;

/** @type {{edit?: object, gesture?: string}[]} */
const waiting = [];
/** @type {{fault?: Fault}} What is wrong with the text. */
const trouble = {};
let isAsking = false;
/** @type {string | undefined} Changes within one gesture are undone together. */
let lastGesture;

/**
 * @param {string} text
 * @param {string} [gesture]
 * @returns {void}
 */
function setText(text, gesture) {
  if (text === state.text) return;
  if (!gesture || gesture !== lastGesture) state.undo = [...state.undo.slice(-MOST_UNDO), state.text];
  [state.text, state.redo, lastGesture] = [text, [], gesture];
  emit("text");
}

let gestures = 0;

/** @returns {void} */
function endGesture() {
  gestures += 1;
}

/**
 * Shows the experiment afresh, after an edit if one is given. Only the last waiting edit of a gesture is made.
 * @param {object} [edit]
 * @param {string} [kind] That of the gesture.
 * @returns {Promise<void>}
 */
async function refresh(edit, kind) {
  const [last, gesture] = [waiting.at(-1), kind && `${kind} ${gestures}`];
  if (last && (!last.edit || (gesture && last.gesture === gesture))) waiting.pop();
  waiting.push({ edit, gesture });
  if (isAsking) return;
  isAsking = true;
  try {
    for (let next; (next = waiting.shift()); ) await consult(next.edit, next.gesture);
  } finally {
    isAsking = false;
  }
}

/**
 * @param {object | undefined} edit
 * @param {string | undefined} gesture
 * @returns {Promise<void>}
 */
async function consult(edit, gesture) {
  if (edit && trouble.fault) return say("the YAML has an error; mend it or press Undo, and then change the picture");
  const { text, chosen } = state;
  const question = { ...scene(), ...chosen, edit };
  /** @type {(view: View & Fault) => void} */
  const show = (view) => {
    if (view.error || state.text !== text && state.text !== view.yaml) return;
    // A choice that was made meanwhile stands.
    if (state.chosen === chosen) state.chosen = view.chosen;
    [latest.view, state.good, state.frame] = [view, view.yaml, view.frame];
    emit("view");
  };
  await ask("/view", { ...question, yaml: text }, (/** @type {View & Fault} */ view) => {
    if (state.text !== text) return;
    if (edit && view.error) {
      say(`Not changed: ${view.error}`);
      return emit("view");
    }
    if (edit || trouble.fault || view.error) say(view.error ? "the YAML has an error, so the picture shows its last good state" : "");
    trouble.fault = view.error ? view : undefined;
    if (!view.error) setText(view.yaml, gesture);
    emit("text");
    show(view);
  });
  if (trouble.fault && state.good) await ask("/view", question, show);
}

/**
 * @param {string} text
 * @returns {void}
 */
function type(text) {
  setText(text, `typing ${gestures}`);
}

/**
 * @param {"undo" | "redo"} way
 * @returns {void}
 */
function travel(way) {
  const there = state[way].pop();
  if (there === undefined) return;
  state[way === "undo" ? "redo" : "undo"].push(state.text);
  [state.text, lastGesture] = [there, undefined];
  say("");
  emit("text");
  refresh();
}

/**
 * Goes to an experiment of the menu, as it was left. To go to the present one is to start it over.
 * @param {number} place
 * @returns {Promise<void>}
 */
function openExperiment(place) {
  /** @typedef {{name: string, yaml: string, remark: string?, menu: [string | null, string][]}} Opened */
  return ask("/open", { lesson: state.menu[place]?.[0] }, (/** @type {Opened & Fault} */ { name, yaml, remark, menu, error }) => {
    say(error ?? remark ?? "");
    if (error) return emit("text");
    const { shelf, ...work } = state;
    const undo = place === work.place && work.text && work.text !== yaml ? [...work.undo, work.text] : [];
    if (place !== work.place) shelf[work.place] = work;
    Object.assign(state, fresh(), { name, text: yaml, first: yaml, undo }, shelf[place], { menu, place });
    delete shelf[place];
    waiting.length = 0;
    emit("text");
    refresh();
  });
}

/** @returns {Promise<void>} Even a text with an error can be saved. */
function save() {
  return ask("/save", { yaml: state.text }, (/** @type {{extension?: string, text?: string} & Fault} */ saved) => {
    const download = `${state.name}.${saved.extension ?? "yaml"}`;
    const href = URL.createObjectURL(new Blob([saved.text ?? state.text], { type: "application/octet-stream" }));
    Object.assign(make("a"), { href, download }).click();
    const holding = saved.extension === "json" ? ", which holds the files that it names" : "";
    say(saved.error ? `Saved ${download} as it stands, unchecked` : `Saved ${download}${holding}; “cacsim run” takes it as it is`);
  });
}
