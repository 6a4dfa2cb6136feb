// The replay: one call at a time, with its paths on the map, its sums, and a link's admission region.
/* global byId, make, paint, showDecision, drawRegion, pictureOf, entitle */
/* exported Replay */
"use strict";

const PLAY_INTERVAL_MS = 900;
/** In place of a channel's utilisation. */
const DOWN = 255;
const DOWN_COLOUR = "#d7191c";

class Replay {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.policy = data.leader;
    this.position = byId("position", HTMLInputElement);
    /** @type {number | undefined} */
    this.timer = undefined;
    /** @type {[button: string, key: string, action: () => void][]} */
    this.actions = [
      ["back", "ArrowLeft", () => this.go(this.place - 1)],
      ["step", "ArrowRight", () => this.go(this.place + 1)],
      ["refusal", "n", () => this.go(this.nextRefusal())],
      ["failure", "f", () => this.go(this.firstFailure())],
      ["play", "p", () => this.play(this.timer === undefined)],
    ];
    for (const [id, , action] of this.actions) byId(id, HTMLElement).addEventListener("click", action);
    this.position.addEventListener("input", () => this.go(this.place));
  }

  /** @returns {PolicyReplay} */
  get calls() {
    return this.data.replays[this.policy];
  }

  /** @returns {number} */
  get place() {
    return this.position.valueAsNumber;
  }

  /**
   * Turns to another policy, and stays at the same call or the nearest to it.
   * @param {number} policy
   * @returns {void}
   */
  follow(policy) {
    const number = this.calls.scenes[this.place]?.number ?? 0;
    this.policy = policy;
    const gaps = this.calls.scenes.map((scene) => Math.abs(scene.number - number));
    byId("replay", HTMLElement).hidden = gaps.length === 0;
    this.position.max = String(gaps.length - 1);
    if (gaps.length) this.go(gaps.indexOf(Math.min(...gaps)));
  }

  /**
   * A menu keeps ↑ and ↓, and gives up the replay's keys while that is in view.
   * @param {KeyboardEvent} event
   * @returns {void}
   */
  press(event) {
    const isTaken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey;
    const { top, bottom } = byId("replay", HTMLElement).getBoundingClientRect();
    const action = this.actions.find(([, key]) => key.toLowerCase() === event.key.toLowerCase());
    if (!action || isTaken || top > innerHeight || bottom <= 0 || document.activeElement?.matches(".scroll, pre")) return;
    event.preventDefault();
    action[2]();
  }

  /** @returns {number} The first call that finds a link down; −1 if there is none. */
  firstFailure() {
    return this.calls.changes.findIndex((changes) => changes.some(([, percent]) => percent === DOWN));
  }

  /** @returns {number} The next refused call, round the end if need be; −1 if there is none. */
  nextRefusal() {
    const refused = this.calls.scenes.flatMap((scene, place) => (scene.admitted ? [] : [place]));
    return refused.find((place) => place > this.place) ?? refused[0] ?? -1;
  }

  /**
   * @param {number} place
   * @returns {void}
   */
  go(place) {
    this.play(false);
    if (place >= 0) this.position.valueAsNumber = place;
    this.show();
  }

  /**
   * @param {boolean} isOn
   * @returns {void}
   */
  play(isOn) {
    clearInterval(this.timer);
    const advance = () => {
      this.position.valueAsNumber = (this.place + 1) % this.calls.scenes.length;
      this.show();
      if (this.position.value === this.position.max) this.play(false);
    };
    this.timer = isOn ? setInterval(advance, PLAY_INTERVAL_MS) : undefined;
    byId("play", HTMLElement).textContent = isOn ? "Pause" : "Play";
  }

  /** @returns {void} */
  show() {
    const scene = this.calls.scenes[this.place];
    byId("refusal", HTMLElement).ariaDisabled = String(this.nextRefusal() < 0);
    byId("failure", HTMLElement).hidden = this.firstFailure() < 0;
    const picture = pictureOf("replay-picture", this.calls.picture);
    const { policies, loads, featured } = this.data;
    const outage = this.paintLoads(picture) ? ", and what is red is down" : "";
    entitle(picture, `${policies[this.policy]} at ${loads[featured]} Erlang: call ${scene.number}${outage}`);
    showDecision(picture, scene, { texts: this.data.texts, hops: this.calls.hops }, (path) =>
      byId("region", HTMLElement).replaceChildren(...(path ? this.region(scene, path) : [])),
    );
  }

  /**
   * @param {Element} picture
   * @returns {boolean} Whether any link is down.
   */
  paintLoads(picture) {
    const channels = this.calls.hops.map(() => 0);
    for (const [channel, percent] of this.calls.changes.slice(0, this.place + 1).flat()) channels[channel] = percent;
    /** @type {number[]} */
    const usage = [];
    this.calls.hops.forEach((hop, channel) => (usage[hop] = Math.max(usage[hop] ?? 0, channels[channel])));
    /** @type {(percent: number) => Shade} */
    const shade = (percent) => (percent === DOWN ? [10, "down"] : [Math.min(9, Math.floor(percent / 10)), `${percent}%`]);
    paint(picture, [...this.data.colours, DOWN_COLOUR], usage.map(shade));
    return usage.includes(DOWN);
  }

  /**
   * @param {Scene} scene
   * @param {Path} path
   * @returns {Element[]}
   */
  region(scene, [, table, , , , slice, tightest, mix]) {
    if (slice === null) return [];
    const { classes, texts } = this.data;
    const calls = mix.map((count, index) => `${count} ${classes[index]}`).join(", ");
    const caption =
      `Admission region of ${texts[table[tightest + 1][0]]}, the path's tightest hop, taken alone. ` +
      `The dot is its mix (${calls}), and the ring adds the new call.`;
    const picture = drawRegion(this.calls.slices[slice], classes, mix, { added: [scene.kind, scene.admitted] });
    return [picture, make("figcaption", caption)];
  }
}
