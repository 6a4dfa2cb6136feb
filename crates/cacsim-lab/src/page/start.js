// The page's history buttons and keys, and its start.
/* global byId, state, latest, narrow, on, emit, click, enable, refresh, travel, startOver, startMenu, openLink, setTool */
"use strict";

click("undo", () => travel("undo"));
click("redo", () => travel("redo"));
click("start-over", startOver);

on(["view", "text"], () => {
  enable("undo", state.undo.length > 0);
  enable("redo", state.redo.length > 0);
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return setTool("move");
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  // A menu would take these letters for the start of a name, so they are kept from it.
  if (event.altKey || document.activeElement?.matches("textarea, input[type=text], dialog *")) return;
  /** @type {Record<string, string>} */
  const buttons = isCommand ? { z: event.shiftKey ? "redo" : "undo", y: "redo" } : { p: "play", s: "step", b: "back", n: "refusal" };
  if (!Object.hasOwn(buttons, key)) return;
  event.preventDefault();
  byId(buttons[key], HTMLElement).click();
});

narrow.addEventListener("change", () => {
  latest.frame = undefined;
  refresh();
});

const firstLink = location.hash;
setTool("move");
emit("tab");
emit("text");
startMenu().then(() => openLink(firstLink));
