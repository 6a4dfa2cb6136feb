// Calls that come and go. The tab keeps the list of what was done, and the engine plays it.
/* global byId, make, state, latest, on, emit, say, ask, scene, click, enable, fillTable, isVeiled, showDecision, drawTrail */
/* exported act, played, pickCall */
"use strict";

const STEP_MS = 450;
const WARM_UP = "It came while the network filled up, before decisions are kept. Press Step for one that is explained.";
const SHAPES = "●◆■▲";

/**
 * @typedef {{id: number, kind: number, hops: number[], text: string, decision: number?}} LiveCall
 * @typedef {{channel: number, name: string, shade: Shade, mix: number[], classes: number[], capacity: number, isDown: boolean}} HopState
 * @typedef {{log: Action[], remark: string?, isOver: boolean, states: (HopState | null)[], calls: LiveCall[], focus: number?,
 *   counts: {offered: number, blocked: number, cut: number, dropped: number, inProgress: number}, scene: Scene?,
 *   texts: string[], switching: string[][] | null,
 *   recent: {decision: number, number: number, text: string, admitted: boolean}[], hops: number[], map: string?}} Played
 */

/** @type {{now?: Played, call?: number, decision?: number}} With the call and the decision that were picked. */
const played = {};
/** @type {(Action | "to-refusal" | "back" | "restart" | undefined)[]} */
const actions = [];
const playWork = { key: "", isAsking: false, isPlaying: false, timer: 0 };

/**
 * @param {Action | "to-refusal" | "back" | "restart"} [action] Without one, the present state is shown afresh.
 * @returns {Promise<void>}
 */
async function act(action) {
  if (isVeiled() || !latest.view) return void (action && say("predict first"));
  if (action || actions.length === 0) actions.push(action);
  if (playWork.isAsking) return;
  playWork.isAsking = true;
  try {
    while (actions.length > 0) await perform(actions.shift());
  } finally {
    playWork.isAsking = false;
  }
}

/**
 * @param {Action | "to-refusal" | "back" | "restart" | undefined} action
 * @returns {Promise<void>}
 */
function perform(action) {
  if (action) [played.call, played.decision] = [undefined, undefined];
  const steps = state.log.at(-1)?.step ?? 0;
  if (action === "back") state.log = [...state.log.slice(0, -1), ...(steps > 1 ? [{ step: steps - 1 }] : [])];
  if (action === "restart") state.log = [];
  const { id, log, good } = state;
  const question = { log, action: action === "back" || action === "restart" ? null : action, focus: played.decision, call: played.call };
  return ask("/play", { ...scene(), ...question }, (/** @type {Played & Fault} */ answer) => {
    // Another experiment may have been opened meanwhile.
    if (state.id !== id || state.log !== log) return;
    if (!answer.error) state.log = answer.log;
    if (state.good !== good) return;
    if (action || answer.error) say(answer.error ?? answer.remark ?? "");
    byId("ended", HTMLElement).textContent = "";
    if (typeof action === "object" && played.now && !answer.error && !answer.remark) tellChange(action, played.now, answer);
    if (answer.error || answer.remark) setPlaying(false);
    played.now = answer.error ? undefined : answer;
    emit("played");
  });
}

/**
 * Says what an action did to the calls that were there before.
 * @param {Action} action
 * @param {Played} before
 * @param {Played} after
 * @returns {void}
 */
function tellChange(action, before, after) {
  const [cut, dropped] = [after.counts.cut - before.counts.cut, after.counts.dropped - before.counts.dropped];
  if (action.cut) say(`Calls cut with ${action.cut}: ${cut}. On another path: ${cut - dropped}. Dropped: ${dropped}`);
  const gone = before.calls.filter(({ id }) => after.calls.every((call) => call.id !== id));
  // Of very many calls, only the newest are listed.
  if (!action.step || gone.length === 0 || before.calls.length < before.counts.inProgress) return;
  const which = gone.length === 1 ? `${gone[0].text.split(", whose")[0]} ended` : `${gone.length} calls ended`;
  byId("ended", HTMLElement).textContent = `Just before, ${which}.`;
}

/**
 * @param {boolean} isOn
 * @returns {void}
 */
function setPlaying(isOn) {
  playWork.isPlaying = isOn && !isVeiled();
  clearTimeout(playWork.timer);
  byId("play", HTMLElement).textContent = playWork.isPlaying ? "Pause" : "Play";
  // A reader of the screen cannot keep up with a call every half second.
  byId("decision", HTMLElement).ariaLive = playWork.isPlaying ? "off" : "polite";
  if (!playWork.isPlaying) return;
  if (!playWork.isAsking) act({ step: 1 });
  playWork.timer = setTimeout(() => setPlaying(true), STEP_MS);
}

/**
 * Explains a call in progress, or an earlier decision.
 * @param {number | undefined} call
 * @param {number} [decision]
 * @returns {void}
 */
function pickCall(call, decision) {
  setPlaying(false);
  const live = played.now?.calls.find((own) => own.id === call || own.decision === decision);
  // No decision has the place 0, which so stands for one of the warm-up.
  [played.call, played.decision, state.tab] = [live?.id, decision ?? live?.decision ?? 0, "call"];
  emit("tab");
  act();
}

/** @returns {void} */
function showCalls() {
  const [now, board] = [played.now, byId("board", HTMLElement)];
  const picked = now?.calls.find((call) => call.id === played.call);
  if (now?.scene) showDecision(board, now.scene, now, () => {});
  else {
    drawTrail(board, picked ? [[picked.hops, "taken"]] : [], []);
    const advice = isVeiled() ? "Make your prediction above, and the calls can start." : "Press Play or Step. Each mark on a line is a call, which you can click.";
    byId("call", HTMLElement).textContent = picked ? "A call from the warm-up" : "";
    byId("verdict", HTMLElement).textContent = picked ? `It is ${picked.text}. ${WARM_UP}` : advice;
    byId("decision", HTMLElement).classList.remove("blocked");
    byId("paths", HTMLElement).replaceChildren();
  }
  const { offered = 0, blocked = 0, dropped = 0, inProgress = 0 } = now?.counts ?? {};
  const counts = `${inProgress} in progress; ${blocked} of ${offered} refused${dropped ? `; ${dropped} dropped` : ""}`;
  byId("counts", HTMLElement).textContent = now ? counts : "";
  const recent = byId("recent", HTMLElement);
  const hadFocus = recent.contains(document.activeElement);
  const buttons = (now?.recent ?? []).map(({ decision, number, text, admitted }) => {
    const button = make("button", `${number || (text.startsWith("Your") ? "yours" : text.split(" ")[1])}${admitted ? "" : " ✕"}`);
    Object.assign(button, { title: `${text}, ${admitted ? "admitted" : "refused"}`, className: admitted ? "" : "refused" });
    Object.assign(button, { ariaLabel: button.title, ariaPressed: String(decision === now?.focus) });
    button.addEventListener("click", () => pickCall(undefined, decision));
    return button;
  });
  recent.replaceChildren(buttons.length ? "Latest calls" : "No call has come since the warm-up.", ...buttons.reverse());
  if (hadFocus) buttons.find((button) => button.ariaPressed === "true")?.focus();
  const options = (now?.calls ?? []).map((call) => new Option(call.text.split(", whose")[0], String(call.id), false, call === picked));
  byId("in-progress", HTMLElement).replaceChildren(new Option("Pick a call", ""), ...options);
  byId("about-call", HTMLElement).textContent = picked ? `It is ${picked.text}.` : "";
  const marks = (latest.view?.classes ?? []).map((name, kind) => `${SHAPES[kind % SHAPES.length]} ${name}`);
  byId("shapes", HTMLElement).textContent = `On the map: ${marks.join(", ")}. `;
  fillTable("switching", now?.switching ?? []);
  enable("end-call", Boolean(picked));
  enable("back", state.log.length > 0);
}

on(["view", "tab"], () => {
  for (const id of ["play", "step", "refusal", "restart"]) enable(id, !isVeiled());
  const key = JSON.stringify([scene(), isVeiled(), state.id]);
  const isBehind = played.now && played.now.log !== state.log && !playWork.isAsking;
  if ((key === playWork.key && !isBehind) || !latest.view || !state.good) return;
  playWork.key = key;
  byId("ended", HTMLElement).textContent = "";
  Object.assign(played, { now: undefined, call: undefined, decision: undefined });
  if (!isVeiled()) return void act();
  setPlaying(false);
  emit("played");
});
on(["map"], showCalls);
on(["opened"], () => {
  setPlaying(false);
  [actions.length, playWork.key, played.now] = [0, "", undefined];
});

/** @type {[button: string, action: Parameters<typeof act>[0]][]} */
const playButtons = [["step", { step: 1 }], ["back", "back"], ["refusal", "to-refusal"], ["restart", "restart"]];
for (const [id, action] of playButtons) {
  click(id, () => {
    setPlaying(false);
    act(action);
  });
}
click("play", () => setPlaying(!playWork.isPlaying));
click("end-call", () => act({ end: played.call }));
const inProgress = byId("in-progress", HTMLSelectElement);
inProgress.addEventListener("change", () => inProgress.value && pickCall(Number(inProgress.value)));
