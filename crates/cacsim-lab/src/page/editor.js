// The YAML beside the picture, with errors at their line.
/* global byId, make, state, latest, on, refresh, type, endGesture, trouble */
"use strict";

const TYPING_PAUSE_MS = 250;
/** Undo takes back what was typed without so long a rest. */
const TYPING_REST_MS = 3000;
const editor = byId("yaml", HTMLTextAreaElement);
const gutter = byId("gutter", HTMLElement);
/** @type {number | undefined} */
let typingTimer;
let lastTyped = 0;

/**
 * Brings the first line that differs into sight.
 * @param {string} text
 * @returns {void}
 */
function follow(text) {
  const [before, top, lines] = [editor.value.split("\n"), editor.scrollTop, text.split("\n")];
  editor.value = text;
  const changed = (lines.findIndex((line, index) => line !== before[index]) * editor.scrollHeight) / lines.length;
  const isInSight = changed >= top && changed < top + editor.clientHeight - 30;
  editor.scrollTop = isInSight ? top : changed - editor.clientHeight / 2;
}

on(["text"], () => {
  if (editor.value !== state.text) follow(state.text);
  const numbers = state.text.split("\n").map((_, index) => index + 1);
  gutter.replaceChildren(...numbers.map((line) => (line === trouble.fault?.line ? make("mark", `${line}\n`) : `${line}\n`)));
  gutter.scrollTop = editor.scrollTop;
  Object.assign(byId("fault", HTMLElement), { hidden: !trouble.fault, textContent: trouble.fault?.error ?? "" });
});

on(["view", "text"], () => {
  const warnings = latest.view?.warnings ?? [];
  byId("warnings", HTMLElement).textContent = warnings.map((warning) => `Warning: ${warning}.`).join(" ");
  byId("tab-yaml", HTMLElement).textContent = `YAML${trouble.fault ? ": error" : warnings.length ? ": warning" : ""}`;
});

editor.addEventListener("input", () => {
  if (performance.now() - lastTyped > TYPING_REST_MS) endGesture();
  lastTyped = performance.now();
  type(editor.value);
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => refresh(), TYPING_PAUSE_MS);
});
editor.addEventListener("blur", endGesture);
editor.addEventListener("scroll", () => (gutter.scrollTop = editor.scrollTop));
