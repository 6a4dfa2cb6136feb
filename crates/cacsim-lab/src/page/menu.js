// The menu of experiments: the lessons, a new network, and those that the user has opened.
/* global byId, state, fresh, latest, on, emit, say, ask, click, enable, recall, remember, recallWork, forgetWork, refresh, settled,
   trouble */
/* exported menu, startMenu, addToMenu */
"use strict";

/**
 * The engine has the text of one without `yaml`.
 * @typedef {{id: string, title: string, lesson?: string?, name?: string, yaml?: string, isOpened?: boolean}} Entry
 * @typedef {{name: string, yaml: string, remark?: string?, menu: [string | null, string][]}} Opened
 */

const lessonMenu = byId("menu", HTMLSelectElement);
/** @type {{given: Entry[], all: Entry[], wanted: string}} With the id of the one that was last asked for. */
const menu = { given: [], all: [], wanted: "" };

/** @type {(text: string) => string} */
const digest = (text) => String([...text].reduce((sum, sign) => (Math.imul(sum, 31) + (sign.codePointAt(0) ?? 0)) >>> 0, 0));

/** @type {() => Entry[]} */
const openedEntries = () => recall("opened", []);

/** @returns {void} */
function fillMenu() {
  menu.all = [...menu.given, { id: "new-network", title: "A new network", lesson: "new-network" }, ...openedEntries()];
  lessonMenu.replaceChildren(...menu.all.map(({ id, title }) => new Option(title, id)));
}

/**
 * Goes to an experiment of the menu, as it was left.
 * @param {Entry} entry
 * @returns {Promise<void>}
 */
async function goTo(entry) {
  menu.wanted = lessonMenu.value = entry.id;
  /** @type {Partial<Opened> & Fault} */
  let opened = entry;
  if (entry.yaml === undefined) await ask("/open", { lesson: entry.lesson }, (/** @type {Opened} */ answer) => (opened = answer));
  await settled();
  if (menu.wanted !== entry.id) return;
  const work = recallWork(entry.id);
  const first = opened.yaml ?? work.first;
  say(opened.error ?? opened.remark ?? "");
  if (first === undefined) return void (menu.wanted = lessonMenu.value = state.id);
  Object.assign(state, fresh(), { id: entry.id, name: opened.name, text: first }, work);
  if (work.first !== work.text && work.first !== first) {
    state.undo.push({ text: state.text });
    say("this experiment has changed since you worked on it; Undo brings your version back");
  } else if (work.first !== work.text && entry.lesson === null) say("these are your changes from last time; Start over shows the file as it is");
  if (state.first !== first) Object.assign(state, { first, text: first, good: "" });
  [latest.view, latest.frame, trouble.fault] = [undefined, undefined, undefined];
  remember("last", entry.id);
  history.replaceState(entry.id, "", location.pathname + location.search);
  emit("opened");
  emit("text");
  refresh();
}

/**
 * Adds experiments for good, and goes to the first.
 * @param {{title: string, name: string, yaml: string}[]} experiments
 * @returns {Promise<void>}
 */
function addToMenu(experiments) {
  const entries = experiments.map(({ title, name, yaml }) => ({ id: `opened ${digest(name + yaml)}`, title: `${title} (${name})`, name, yaml, isOpened: true }));
  const known = openedEntries();
  remember("opened", [...known, ...entries.filter(({ id }) => known.every((entry) => entry.id !== id))]);
  fillMenu();
  return goTo(entries[0]);
}

/** @returns {Promise<void>} A teacher's page has lessons of its own, in place of the course. */
async function startMenu() {
  /** @type {Entry[]} */
  const own = JSON.parse(byId("own-lessons", HTMLElement).textContent ?? "[]");
  menu.given = own.map((entry, place) => ({ ...entry, id: `given ${digest(entry.yaml ?? "")}`, title: `${place + 1}. ${entry.title}` }));
  if (own.length === 0) {
    await ask("/open", {}, (/** @type {Opened & Fault} */ { menu: entries, error }) => {
      if (error) return say(error);
      const number = (/** @type {string?} */ lesson) => (lesson ? `${parseInt(lesson)}. ` : "");
      menu.given = entries.map(([lesson, title]) => ({ id: lesson?.replace(/^\d+-/, "") ?? `served ${title}`, title: number(lesson) + title, lesson }));
    });
  }
  fillMenu();
  // A reload stays where it was, and a served experiment goes before the one that was shown last.
  const last = history.state ?? (menu.given[0]?.lesson === null ? "" : recall("last", ""));
  const among = own.length > 0 && !history.state ? menu.given : menu.all;
  return goTo(among.find(({ id }) => id === last) ?? menu.all[0]);
}

/** @type {() => number} */
const wantedPlace = () => menu.all.findIndex(({ id }) => id === menu.wanted);

lessonMenu.addEventListener("change", () => goTo(menu.all[lessonMenu.selectedIndex]));
click("next", () => goTo(menu.all[Math.min(wantedPlace() + 1, menu.all.length - 1)]));
click("forget", async () => {
  const { id } = state;
  if (!confirm("Remove this experiment and your changes to it from this browser, for good?")) return;
  remember("opened", openedEntries().filter((entry) => entry.id !== id));
  fillMenu();
  await goTo(menu.all[0]);
  forgetWork(id);
});
on(["view", "text"], () => {
  document.title = `${latest.view?.title ?? state.name} – cacsim lab`;
  enable("next", wantedPlace() + 1 < menu.all.length);
  byId("forget", HTMLElement).hidden = !menu.all[wantedPlace()]?.isOpened;
});
