// Predict, then see: a lesson's question, and the panels that wait for its answer.
/* global byId, make, state, latest, on, emit, isVeiled */
"use strict";

/**
 * @param {Lesson} lesson
 * @param {string} prediction
 * @returns {void}
 */
function predict(lesson, prediction) {
  [state.prediction, state.tab] = [prediction, lesson.show ?? "blocking"];
  emit("tab");
  byId("step", HTMLElement).focus();
}

/** What the lesson's box shows. It is left alone while that stays the same, and so keeps the focus. */
let lessonShown = "";

/** @returns {void} */
function showLesson() {
  const lesson = latest.view?.lesson;
  const isChanged = state.good !== state.first;
  const key = JSON.stringify([lesson, state.prediction, isChanged]);
  byId("lesson", HTMLElement).hidden = !lesson;
  if (!lesson || key === lessonShown) return;
  lessonShown = key;
  const [text, more] = [byId("lesson-text", HTMLElement), byId("lesson-more", HTMLElement)];
  text.title = lesson.about ?? "";
  if (state.prediction === null) {
    /** @type {(label: string, prediction: string) => HTMLElement} */
    const button = (label, prediction) => Object.assign(make("button", label), { onclick: () => predict(lesson, prediction) });
    const choices = lesson.choices?.map((choice) => button(choice, choice)) ?? [];
    text.replaceChildren(`${lesson.about ?? ""} `, make("b", lesson.predict));
    more.replaceChildren("Predict:", ...choices, button(choices.length ? "Just show me" : "Now show me", ""));
  } else {
    const said = state.prediction && `You said “${state.prediction}”. `;
    const since = lesson.answer && isChanged ? " (That was before your changes.)" : "";
    text.replaceChildren(make("b", lesson.predict), ` ${said}${lesson.answer ?? ""}${since}`);
    more.replaceChildren(...(lesson.then ? [make("b", "Try: "), lesson.then] : []));
  }
}

/** @returns {void} */
function showPanel() {
  const isHeld = isVeiled() && state.tab !== "yaml";
  byId("veil", HTMLElement).hidden = !isHeld;
  for (const panel of document.querySelectorAll("[data-panel]")) {
    panel.toggleAttribute("hidden", isHeld || panel.getAttribute("data-panel") !== state.tab);
  }
  for (const tab of document.querySelectorAll("[data-tab]")) tab.ariaPressed = String(tab.getAttribute("data-tab") === state.tab);
}

on(["view", "tab"], showLesson);
on(["view", "tab"], showPanel);
for (const tab of document.querySelectorAll("[data-tab]")) {
  tab.addEventListener("click", () => {
    state.tab = tab.getAttribute("data-tab") ?? "";
    emit("tab");
  });
}
