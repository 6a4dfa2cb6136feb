// Work that comes and goes: files that are opened and saved, links, a run's results, and a teacher's own page.
/* global byId, make, hasEngine, fromBase64, ask, state, latest, on, emit, say, click, scene, recall, settled, refresh, menu, addToMenu */
/* exported openLink */
"use strict";

/** The page as it came, but for the scripts after this one. */
const untouched = /** @type {HTMLElement} */ (document.documentElement.cloneNode(true));
const LINK = "#network=";
const MOST_BYTES = 700_000;
const dialog = byId("sharing", HTMLDialogElement);
let runStop = new AbortController();

/** @type {(bytes: ArrayBuffer) => string} */
const toBase64 = (bytes) => btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(""));

/** @type {(name: string, text: string) => HTMLAnchorElement} */
const downloadLink = (name, text) => {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  return Object.assign(make("a", name), { href, download: name });
};

/**
 * With the files that it names inside it. A text with an error stays as it stands.
 * @param {{text: string, first?: string, chosen?: Chosen}} work
 * @returns {Promise<{extension: string, text: string} & Fault>}
 */
async function whole({ text: yaml, first, chosen }) {
  let saved = { extension: "yaml", text: yaml };
  await ask("/save", { yaml, first, load: chosen?.load }, (answer) => (saved = { ...saved, ...answer }));
  return saved;
}

click("save", async () => {
  await settled();
  const { name } = state;
  const { extension, text, error } = await whole(state);
  downloadLink(`${name}.${extension}`, text).click();
  say(error ? `Saved ${name}.${extension} as it stands, unchecked` : `Saved ${name}.${extension}, which Open and “cacsim run” take`);
});

const filePicker = byId("file", HTMLInputElement);
click("open", () => filePicker.click());
filePicker.addEventListener("change", async () => {
  const chosen = [...(filePicker.files ?? [])].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  if (chosen.reduce((sum, file) => sum + file.size, 0) > MOST_BYTES) return say(`the lab opens at most ${MOST_BYTES / 1000} kB at a time`);
  const files = await Promise.all(chosen.map(async (file) => [file.name, toBase64(await file.arrayBuffer())]));
  filePicker.value = "";
  if (files.length === 0) return;
  await ask("/import", { files }, async (/** @type {{experiments: {title: string, name: string, yaml: string, remark: string?}[]} & Fault} */ { experiments, error }) => {
    if (error) return say(error);
    await addToMenu(experiments);
    const remarks = experiments.filter(({ remark }) => remark).map(({ name, remark }) => `In ${name}: ${remark}`);
    const kept = state.text === state.first ? [] : ["Your earlier changes to it are kept, and Start over shows the file as it is."];
    say([`Opened ${experiments.map(({ name }) => name).join(", ")}.`, ...kept, ...remarks].join(" "));
  });
});

/** @returns {Promise<string>} It leaves out the server's token. */
async function makeLink() {
  const { extension, text } = await whole(state);
  if (extension !== "yaml") return "This experiment's files are too long for a link. Use Save.";
  const shared = JSON.stringify({ name: state.name, title: latest.view?.title, yaml: text, policy: state.chosen.policy });
  const packed = await new Response(new Blob([shared]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer();
  // A file's address would tell where it lies on this machine, and work nowhere else.
  const page = location.protocol === "file:" ? "lab.html" : location.origin + location.pathname;
  return page + LINK + toBase64(packed).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/**
 * @param {string} link
 * @returns {Promise<void>}
 */
async function openLink(link) {
  if (!link.includes(LINK)) return;
  try {
    const packed = fromBase64(link.split(LINK)[1].replaceAll("-", "+").replaceAll("_", "/"));
    const reader = packed.stream().pipeThrough(new DecompressionStream("gzip")).pipeThrough(new TextDecoderStream()).getReader();
    let text = "";
    for (let part; !(part = await reader.read()).done && text.length < MOST_BYTES; ) text += part.value;
    const { name, title, yaml, policy } = JSON.parse(text);
    const stem = String(name).replace(/[^\p{L}\p{N}_-]/gu, "-").slice(0, 60);
    await addToMenu([{ name: stem, title: `Shared: ${String(title).slice(0, 80)}`, yaml: String(yaml) }]);
    await settled();
    state.chosen = { ...state.chosen, policy: Math.min(Math.max(Math.floor(Number(policy)) || 0, 0), 99) };
    refresh();
  } catch {
    say("this link is damaged, or was cut short; ask for it again, or for a saved file");
  }
}

addEventListener("hashchange", () => openLink(location.hash));
const pasted = byId("pasted", HTMLInputElement);
click("open-link", () => {
  dialog.close();
  openLink(pasted.value.includes(LINK) ? pasted.value : LINK);
  pasted.value = "";
});
click("copy", async () => {
  const link = byId("link", HTMLInputElement);
  link.select();
  const isCopied = await navigator.clipboard?.writeText(link.value).then(() => true, () => false);
  say(isCopied ? "copied" : "the link is selected; copy it with Ctrl+C", "copied");
});

click("share", async () => {
  const choice = (/** @type {Entry} */ { id, title }) =>
    make("label", Object.assign(make("input"), { type: "checkbox", value: id, checked: id === state.id }), ` ${title}`);
  byId("lesson-choices", HTMLElement).replaceChildren(...menu.all.map(choice));
  [byId("teachers", HTMLElement).hidden, byId("link", HTMLInputElement).value] = [!hasEngine, ""];
  for (const id of ["copied", "page-saved"]) say("", id);
  dialog.showModal();
  await settled();
  byId("link", HTMLInputElement).value = await makeLink();
});
click("close", () => dialog.close());

/** The text whose results are offered. */
let runOf = "";

/** @returns {void} */
function stopRun() {
  runStop.abort();
  [runStop, runOf] = [new AbortController(), ""];
  byId("run", HTMLElement).textContent = "Run it in full";
  byId("results", HTMLElement).replaceChildren();
}

click("run", () => {
  const wasRunning = byId("run", HTMLElement).textContent === "Stop";
  const results = byId("results", HTMLElement);
  stopRun();
  if (wasRunning) return;
  [byId("run", HTMLElement).textContent, results.textContent, runOf] = ["Stop", "Running…", state.good];
  /** @type {(answer: {percent?: number, files?: [string, string][]} & Fault) => void} */
  const hear = ({ percent, files, error }) => {
    if (percent === undefined) byId("run", HTMLElement).textContent = "Run it in full";
    if (files) results.replaceChildren("Download:", ...files.map(([name, text]) => downloadLink(name, text)));
    else say(error ?? `running: ${percent}%`, "results");
  };
  ask("/report", scene(), hear, runStop.signal);
});
on(["view"], () => runOf && runOf !== state.good && stopRun());

/**
 * @param {Entry} entry
 * @returns {Promise<{title: string, name: string, yaml: string}>} As it now stands, with the teacher's changes.
 */
async function asLesson(entry) {
  /** @type {Partial<typeof state>} */
  const work = recall(`work ${entry.id}`, {});
  let [name, yaml, title] = [work.name ?? entry.name ?? "", work.text ?? entry.yaml ?? "", entry.title];
  if (!yaml) await ask("/open", { lesson: entry.lesson }, (/** @type {Opened} */ opened) => ({ name, yaml } = opened));
  yaml = (await whole({ ...work, text: yaml })).text;
  await ask("/view", { yaml }, (/** @type {View & Fault} */ view) => (title = view.error ? "" : view.title));
  if (!title) throw new Error(`${entry.title} has an error in its YAML; mend it first`);
  return { title, name, yaml };
}

click("save-page", async () => {
  emit("text");
  const ids = [...dialog.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
  if (ids.length === 0) return say("tick at least one", "page-saved");
  const lessons = [];
  try {
    for (const entry of menu.all.filter(({ id }) => ids.includes(id))) lessons.push(await asLesson(entry));
  } catch (error) {
    return say(error instanceof Error ? error.message : "", "page-saved");
  }
  const page = /** @type {HTMLElement} */ (untouched.cloneNode(true));
  const later = [...document.scripts].slice(page.querySelectorAll("script").length);
  page.querySelector("body")?.append(...later.map((script) => script.cloneNode(true)));
  page.querySelector("#own-lessons")?.replaceChildren(JSON.stringify(lessons).replaceAll("<", "\\u003c"));
  downloadLink("my-lab.html", `<!doctype html>\n${page.outerHTML}`).click();
  say("saved my-lab.html, which is all that your students need", "page-saved");
});
