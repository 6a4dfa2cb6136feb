// The classes, the traffic and the policy as forms. The engine says what fields they have.
/* global byId, make, latest, on, refresh */
"use strict";

/** What the forms are built of. While that stays the same they are only filled in, and so keep the focus. */
let formsShape = "";
/** @type {(HTMLInputElement | HTMLSelectElement)[]} */
let formInputs = [];

/**
 * @param {Field} field
 * @param {string} panel
 * @returns {HTMLElement}
 */
function fieldOf({ label, meaning, path, options }, panel) {
  /** @type {Record<string, string>} */
  const names = { "": label === "Class" ? "all" : options.includes("true") ? "no" : "default", true: "yes" };
  const menu = () => make("select", ...options.map((option) => new Option(Object.hasOwn(names, option) ? names[option] : option, option)));
  const input = options.length > 0 ? menu() : Object.assign(make("input"), { type: "text", autocapitalize: "off", spellcheck: false });
  formInputs.push(input);
  input.dataset.path = path.join(".");
  input.addEventListener("change", () => {
    delete input.dataset.isTyped;
    refresh({ form: { fill: [path, input.value] } });
  });
  if (options.length === 0) input.addEventListener("input", () => (input.dataset.isTyped = "true"));
  // The policy's fields are few and less well known, so each has its line beside it.
  if (panel === "policy") return make("label", make("span", label), input, make("small", meaning));
  input.addEventListener("focus", () => (byId("field-meaning", HTMLElement).textContent = meaning));
  return Object.assign(make("label", make("span", label), input), { title: meaning });
}

/** @type {(form: Form) => HTMLElement} */
function formOf({ panel, title, fields, buttons }) {
  const button = (/** @type {Form["buttons"][0]} */ [label, edit]) => Object.assign(make("button", label), { onclick: () => refresh({ form: edit }) });
  const grid = make("div", ...fields.map((field) => fieldOf(field, panel)), ...buttons.map(button));
  return make("fieldset", ...(title ? [make("legend", title)] : []), grid);
}

on(["view"], () => {
  const forms = latest.view?.forms ?? [];
  const shape = JSON.stringify(forms, (key, value) => (key === "value" ? undefined : value));
  if (shape !== formsShape) {
    const controls = () => [...document.querySelectorAll(".forms :is(input, select, button)")];
    const had = controls().findIndex((control) => control === document.activeElement);
    [formsShape, formInputs] = [shape, []];
    const made = forms.map(formOf);
    for (const panel of ["traffic", "policy"]) {
      byId(`${panel}-forms`, HTMLElement).replaceChildren(...made.filter((_, place) => forms[place].panel === panel));
    }
    const again = controls().slice(0, had + 1).reverse().find((control) => control instanceof HTMLElement && control.offsetParent);
    if (again instanceof HTMLElement) again.focus();
  }
  forms.flatMap((form) => form.fields).forEach(({ value }, place) => {
    if (!formInputs[place].dataset.isTyped) formInputs[place].value = value;
  });
});
