// Predict, then see: a lesson's question, and the panels that wait for its answer.
/* global byId, make, state, latest, on, emit, isVeiled, isCut, act, trouble */
"use strict";

/**
 * @param {Lesson} lesson
 * @param {string} prediction
 * @returns {Promise<void>}
 */
async function predict(lesson, prediction) {
  const { id } = state;
  // No curve is asked for until the link is cut.
  [state.prediction, state.tab] = [prediction, "call"];
  if (lesson.cut && !isCut(lesson.cut)) await act().then(() => (state.id === id ? act({ cut: lesson.cut ?? "" }) : undefined));
  if (state.id !== id) return;
  state.tab = lesson.show ?? "blocking";
  emit("tab");
  byId("lesson-text", HTMLElement).focus();
}

/** @type {(text: string?) => (Node | string)[]} A word between asterisks is one that is being defined. */
const withTerms = (text) => (text ?? "").split(/\*(\S[^*]*)\*/).map((part, place) => (place % 2 ? make("dfn", part) : part));

/** What the lesson's box shows. It is left alone while that stays the same, and so keeps the focus. */
let lessonShown = "";

/** @returns {void} */
function showLesson() {
  const { view } = latest;
  const lesson = view?.lesson;
  byId("lesson", HTMLElement).hidden = !lesson;
  if (!lesson) return;
  const isChanged = state.good !== state.first || state.chosen.load !== view.usualLoad || view.hops.some((hop) => isCut(hop) !== (hop === lesson.cut));
  const key = JSON.stringify([lesson, state.prediction, state.prediction !== null && isChanged]);
  if (key === lessonShown) return;
  lessonShown = key;
  const [text, more] = [byId("lesson-text", HTMLElement), byId("lesson-more", HTMLElement)];
  byId("lesson-about", HTMLElement).replaceChildren(...withTerms(lesson.about));
  if (state.prediction === null) {
    /** @type {(label: string, prediction: string) => HTMLElement} */
    const button = (label, prediction) => Object.assign(make("button", label), { onclick: () => predict(lesson, prediction) });
    const choices = lesson.choices?.map((choice) => button(choice, choice)) ?? [];
    text.replaceChildren(make("b", lesson.predict));
    more.replaceChildren("Predict:", ...choices, button(choices.length ? "Just show me" : "Now show me", ""));
  } else {
    const isRight = state.prediction === lesson.right;
    const verdict = lesson.right ? (isRight ? ", which is right" : `, but the right answer is “${lesson.right}”`) : "";
    const said = state.prediction && Object.assign(make("span", `You said “${state.prediction}”${verdict}. `), { className: isRight ? "right" : "" });
    const since = lesson.answer && isChanged ? " (These figures are from before your changes.)" : "";
    text.replaceChildren(make("b", lesson.predict), " ", said, ...withTerms(lesson.answer), since);
    more.replaceChildren(...(lesson.then ? [make("b", "Try: "), ...withTerms(lesson.then)] : []));
  }
}

/** @returns {void} */
function showPanel() {
  const isHeld = isVeiled() && ["blocking", "region", "call"].includes(state.tab);
  byId("veil", HTMLElement).hidden = !isHeld;
  for (const panel of document.querySelectorAll("[data-panel]")) {
    panel.toggleAttribute("hidden", isHeld || panel.getAttribute("data-panel") !== state.tab);
  }
  for (const tab of document.querySelectorAll("[data-tab]")) tab.ariaPressed = String(tab.getAttribute("data-tab") === state.tab);
}

on(["view", "tab", "played"], showLesson);
on(["view", "tab"], showPanel);
on(["text"], () => {
  // A text that was never valid has nothing to show but its error.
  if (trouble.fault && !state.good && state.tab !== "yaml") byId("tab-yaml", HTMLElement).click();
});
for (const tab of document.querySelectorAll("[data-tab]")) {
  tab.addEventListener("click", () => {
    state.tab = tab.getAttribute("data-tab") ?? "";
    emit("tab");
  });
}
