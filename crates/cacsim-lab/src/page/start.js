// The page's header and keys, and its start.
/* global byId, fillSelect, state, latest, on, emit, click, refresh, travel, openExperiment, save, setTool, type,
   endGesture */
"use strict";

const lessonMenu = byId("menu", HTMLSelectElement);
lessonMenu.addEventListener("change", () => openExperiment(lessonMenu.selectedIndex));
click("undo", () => travel("undo"));
click("redo", () => travel("redo"));
click("save", save);
click("next", () => openExperiment(state.place + 1));
click("start-over", () => openExperiment(state.place));

const filePicker = byId("file", HTMLInputElement);
click("open", () => filePicker.click());
filePicker.addEventListener("change", async () => {
  const text = await filePicker.files?.[0]?.text();
  filePicker.value = "";
  if (text === undefined) return;
  endGesture();
  type(text);
  endGesture();
  Object.assign(state, { frame: null, log: [] });
  refresh();
});

on(["view", "text"], () => {
  if (lessonMenu.length === 0) fillSelect("menu", state.menu.map(([lesson, title]) => (lesson ? `${parseInt(lesson)}. ${title}` : title)));
  lessonMenu.selectedIndex = state.place;
  document.title = `${latest.view?.title ?? state.name} – cacsim lab`;
  byId("next", HTMLButtonElement).disabled = state.place + 1 >= state.menu.length;
  byId("undo", HTMLButtonElement).disabled = state.undo.length === 0;
  byId("redo", HTMLButtonElement).disabled = state.redo.length === 0;
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return setTool("move");
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (event.altKey || document.activeElement?.matches(isCommand ? "textarea" : "textarea, select")) return;
  /** @type {Record<string, string>} */
  const buttons = isCommand ? { z: event.shiftKey ? "redo" : "undo", y: "redo" } : { p: "play", s: "step", b: "back", n: "refusal" };
  if (!Object.hasOwn(buttons, key)) return;
  event.preventDefault();
  byId(buttons[key], HTMLElement).click();
});

setTool("move");
emit("tab");
emit("text");
if (state.menu.length > 0) refresh();
else openExperiment(0);
