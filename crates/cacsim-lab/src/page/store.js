// Keeps each experiment's work in the browser, through a closed tab or a restarted server.
/* global byId, state, on, emit */
/* exported recall, remember, recallWork, forgetWork */
"use strict";

const PREFIX = "cacsim-lab ";
/** The letters of earlier texts that are kept for Undo. */
const MOST_HISTORY = 200_000;

/** @type {Map<string, string | null>} What the browser would not take, which lasts as long as the tab. */
const unkept = new Map();
/** The present work as this tab last wrote or read it. */
let lastKept = "";

/** Whether another tab is at work on the same experiment. This one then writes nothing, until it is used again. */
let isFollowing = false;

/** @type {(key: string) => string | null} */
function read(key) {
  try {
    return unkept.has(key) ? (unkept.get(key) ?? null) : localStorage.getItem(PREFIX + key);
  } catch {
    return null;
  }
}

/** @type {(key: string, text: string | null) => boolean} False if the browser would not take it. */
function write(key, text) {
  try {
    if (text === null) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, text);
    unkept.delete(key);
  } catch {
    unkept.set(key, text);
  }
  byId("unkept", HTMLElement).hidden = unkept.size === 0;
  return !unkept.has(key);
}

/** @type {<T>(key: string, otherwise: T) => T} */
const recall = (key, otherwise) => JSON.parse(read(key) ?? "null") ?? otherwise;

/** @type {(key: string, value: unknown) => void} */
const remember = (key, value) => void write(key, JSON.stringify(value));

/** @type {(id: string) => Partial<typeof state>} It becomes the present work. */
function recallWork(id) {
  lastKept = read(`work ${id}`) ?? "{}";
  return JSON.parse(lastKept);
}

/** @type {(id: string) => void} */
const forgetWork = (id) => void write(`work ${id}`, null);

/** @returns {void} */
function keepWork() {
  if (!state.id || isFollowing) return;
  const key = `work ${state.id}`;
  // Another tab may have worked on the same experiment, and Undo then leads to its text.
  const stored = read(key);
  const theirs = stored && stored !== lastKept ? JSON.parse(stored).text : state.text;
  if (![state.text, state.first].includes(theirs) && state.undo.every(({ text }) => text !== theirs)) state.undo.push({ text: theirs });
  /** @type {(history: Snapshot[], most: number) => Snapshot[]} */
  const newest = (history, most) => history.slice(-Math.max(1, Math.floor(most / (state.text.length + 1))));
  for (const most of [MOST_HISTORY, 0]) {
    lastKept = JSON.stringify({ ...state, undo: newest(state.undo, most), redo: newest(state.redo, most) });
    if (lastKept === stored || write(key, lastKept)) return;
  }
}

on(["view", "text", "tab", "played"], () => queueMicrotask(keepWork));
for (const type of ["pointerdown", "keydown", "input"]) addEventListener(type, () => (isFollowing = false), { capture: true });
addEventListener("storage", ({ key, newValue }) => {
  const theirs = key === `${PREFIX}work ${state.id}` && newValue ? JSON.parse(newValue) : state;
  if (theirs.text === state.text) return;
  Object.assign(state, { text: theirs.text, undo: theirs.undo, redo: theirs.redo });
  [isFollowing, lastKept] = [true, newValue ?? ""];
  emit("followed");
});
addEventListener("beforeunload", (event) => {
  if (unkept.size > 0) event.preventDefault();
});
