// Sliders and menus. The engine says what values each has.
/* global byId, fillSelect, state, latest, on, refresh, endGesture */
/* exported choose */
"use strict";

/**
 * @param {Partial<Chosen>} change
 * @returns {void}
 */
function choose(change) {
  state.chosen = { ...state.chosen, ...change };
  refresh();
}

for (const kind of ["load", "capacity", "buffer", "guarantee"]) {
  const [row, slider] = [byId(`knob-${kind}`, HTMLElement), byId(kind, HTMLInputElement)];
  /** @type {string[]} */
  let values = [];
  /** What the slider was last moved on. Its scale stays as it is for as long as it is in use on that. */
  let heldFor = "";
  const subject = () => `${state.id} ${state.chosen.hop} ${state.chosen.class}`;
  /** @type {(value: string) => void} */
  const label = (value) => {
    row.querySelector("output")?.replaceChildren(value);
    slider.ariaValueText = value;
  };
  let isDragged = false;
  on(["view"], () => {
    const knob = latest.view?.knobs.find((own) => own.kind === kind);
    row.hidden = !knob;
    if (!knob || isDragged) return;
    if (heldFor !== subject() || !values.includes(knob.value)) values = knob.values;
    slider.max = String(values.length - 1);
    slider.valueAsNumber = values.indexOf(knob.value);
    label(knob.value);
  });
  /** @type {number | undefined} */
  let timer;
  slider.addEventListener("input", async () => {
    const value = values[slider.valueAsNumber];
    [heldFor, isDragged] = [subject(), true];
    label(value);
    if (kind === "load") choose({ load: Number(value) });
    else refresh({ turn: [kind, value] }, kind);
    // Answers to earlier moves must not pull it back. After a rest, it shows what the experiment has.
    clearTimeout(timer);
    timer = setTimeout(() => {
      isDragged = false;
      refresh();
    }, 400);
  });
  slider.addEventListener("pointerup", endGesture);
  slider.addEventListener("blur", () => {
    heldFor = "";
    endGesture();
  });
}

for (const kind of ["oracle", "routing"]) {
  const menu = byId(kind, HTMLSelectElement);
  on(["view"], () => {
    const knob = latest.view?.knobs.find((own) => own.kind === kind);
    if (knob && menu.length === 0) {
      [...fillSelect(kind, knob.values).options].forEach((option, index) => (option.text += `: ${knob.meanings[index]}`));
    }
    menu.value = knob?.value ?? "";
    byId(`${kind}-meaning`, HTMLElement).textContent = knob?.meanings[menu.selectedIndex] ?? "";
  });
  menu.addEventListener("change", () => refresh({ turn: [kind, menu.value] }));
}

for (const [key, list] of /** @type {const} */ ([["policy", "policies"], ["hop", "hops"], ["class", "classes"]])) {
  const menu = byId(key, HTMLSelectElement);
  on(["view"], () => {
    const names = latest.view?.[list] ?? [];
    if (names.join("\n") !== [...menu.options].map((option) => option.value).join("\n")) fillSelect(key, names);
    menu.selectedIndex = state.chosen[key] ?? 0;
  });
  menu.addEventListener("change", () => choose({ [key]: menu.selectedIndex }));
}
