// The experiment: edits on their way to the engine, and the history of its text.
/* global state, fresh, latest, on, emit, say, ask, scene */
/* exported refresh, settled, type, endGesture, travel, startOver, trouble */
"use strict";

const MOST_UNDO = 200;

/** @type {{edit?: object, gesture?: string}[]} */
const waiting = [];
/** @type {{fault?: Fault}} What is wrong with the text. */
const trouble = {};
/** @type {Promise<void> | undefined} */
let asking;
/** @type {string | undefined} Changes within one gesture are undone together. */
let lastGesture;
let gestures = 0;
/** Whether the notice tells of a fault, and should go when that does. */
let hasComplained = false;

/**
 * @param {string} text
 * @param {string} [gesture]
 * @returns {void}
 */
function setText(text, gesture) {
  if (text === state.text) return;
  if (!gesture || gesture !== lastGesture) state.undo = [...state.undo.slice(-MOST_UNDO), { text: state.text }];
  [state.text, state.redo, lastGesture] = [text, [], gesture];
  emit("text");
}

/** @returns {void} */
function endGesture() {
  gestures += 1;
}

/** @returns {Promise<void> | undefined} It ends when no edit waits. */
const settled = () => asking;

/** @returns {Promise<void>} */
async function consultAll() {
  try {
    for (let next; (next = waiting.shift()); ) await consult(next.edit, next.gesture);
  } finally {
    asking = undefined;
  }
}

/**
 * Shows the experiment afresh, after an edit if one is given. Only the last waiting edit of a gesture is made.
 * @param {object} [edit]
 * @param {string} [kind] That of the gesture.
 * @returns {void}
 */
function refresh(edit, kind) {
  if (!state.id) return;
  const [last, gesture] = [waiting.at(-1), kind && `${kind} ${gestures}`];
  if (last && (!last.edit || (gesture && last.gesture === gesture))) waiting.pop();
  waiting.push({ edit, gesture });
  asking ??= consultAll();
}

/**
 * @param {object | undefined} edit
 * @param {string | undefined} gesture
 * @returns {Promise<void>}
 */
async function consult(edit, gesture) {
  if (edit && trouble.fault) return say("the YAML has an error; mend it or press Undo, and then change the picture");
  const { id, text, chosen } = state;
  const question = { ...scene(), ...chosen, edit };
  /** @type {(view: View & Fault) => void} */
  const show = (view) => {
    if (view.error || state.id !== id || (state.text !== text && state.text !== view.yaml)) return;
    // A choice that was made meanwhile stands.
    if (state.chosen === chosen) state.chosen = view.chosen;
    [latest.view, state.good, latest.frame] = [view, view.yaml, view.frame];
    emit("view");
  };
  await ask("/view", { ...question, yaml: text }, (/** @type {View & Fault} */ view) => {
    if (state.id !== id || state.text !== text) return;
    if (view.isUnanswered || (edit && view.error)) {
      say(edit ? `Not changed: ${view.error}` : (view.error ?? ""));
      hasComplained = Boolean(view.isUnanswered);
      return emit("view");
    }
    if (edit || hasComplained || view.error) say(view.error ? "the YAML has an error, so the picture shows its last good state" : (view.remark ?? ""));
    [trouble.fault, hasComplained] = [view.error ? view : undefined, Boolean(view.error)];
    if (!view.error) setText(view.yaml, gesture);
    emit("text");
    show(view);
  });
  if (trouble.fault && state.good && state.id === id) await ask("/view", question, show);
}

/**
 * @param {string} text
 * @returns {void}
 */
function type(text) {
  setText(text, `typing ${gestures}`);
}

/**
 * @param {Snapshot} snapshot
 * @returns {Snapshot} The same parts, as they were.
 */
function restore(snapshot) {
  const before = Object.fromEntries(Object.entries(state).filter(([key]) => key in snapshot));
  Object.assign(state, snapshot);
  lastGesture = undefined;
  say("");
  if ("log" in snapshot) emit("opened");
  emit("text");
  refresh();
  return /** @type {Snapshot} */ (before);
}

/**
 * @param {"undo" | "redo"} way
 * @returns {Promise<void>}
 */
async function travel(way) {
  await asking;
  const there = state[way].pop();
  if (there) state[way === "undo" ? "redo" : "undo"].push(restore(there));
  emit("text");
}

/** @returns {Promise<void>} Undo brings all of it back. */
async function startOver() {
  await asking;
  const { chosen, log, pins, prediction } = fresh();
  if (state.text === state.first && state.log.length + state.pins.length === 0 && state.prediction === null) restore({ text: state.text, chosen });
  else [state.undo, state.redo] = [[...state.undo, restore({ text: state.first, chosen, log, pins, prediction })], []];
  emit("text");
}

on(["followed"], () => {
  say("another tab has changed this experiment, and this one follows it");
  emit("text");
  refresh();
});
