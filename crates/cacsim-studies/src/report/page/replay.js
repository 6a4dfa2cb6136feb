// The replay: one call at a time, with its paths on the map, its sums, and a link's admission region.
/* global byId, make, fillSelect, paint, showDecision, drawRegion, entitle, pageData */
"use strict";

const PLAY_INTERVAL_MS = 900;

class Replay {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.policy = fillSelect("replay-policy", data.policies.slice(0, data.takes.length));
    this.position = byId("position", HTMLInputElement);
    this.position.max = String(this.take.scenes.length - 1);
    this.map = byId("replay-picture", HTMLElement);
    /** @type {number | undefined} */
    this.timer = undefined;
    this.listen();
    this.show();
  }

  /** @returns {Take} */
  get take() {
    return this.data.takes[this.policy.selectedIndex];
  }

  /** @returns {number} */
  get place() {
    return this.position.valueAsNumber;
  }

  /** @returns {void} */
  listen() {
    /** @type {[button: string, key: string, action: () => void][]} */
    const actions = [
      ["back", "ArrowLeft", () => this.go(this.place - 1)],
      ["step", "ArrowRight", () => this.go(this.place + 1)],
      ["refusal", "n", () => this.go(this.nextRefusal())],
      ["play", "p", () => this.play(this.timer === undefined)],
    ];
    for (const [id, , action] of actions) byId(id, HTMLElement).addEventListener("click", action);
    document.addEventListener("keydown", (event) => {
      const isTaken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey;
      const { top, bottom } = byId("replay", HTMLElement).getBoundingClientRect();
      if (isTaken || top > innerHeight || bottom < 0 || document.activeElement?.matches("select, input, .scroll, pre")) return;
      actions.find(([, key]) => key.toLowerCase() === event.key.toLowerCase())?.[2]();
    });
    this.policy.addEventListener("change", () => this.show());
    this.position.addEventListener("input", () => this.go(this.place));
  }

  /** @returns {number} The next refused call, round the end if need be; −1 if there is none. */
  nextRefusal() {
    const refused = this.take.scenes.flatMap((scene, place) => (scene.admitted ? [] : [place]));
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
      this.position.valueAsNumber = (this.place + 1) % this.take.scenes.length;
      this.show();
      if (this.position.value === this.position.max) this.play(false);
    };
    this.timer = isOn ? setInterval(advance, PLAY_INTERVAL_MS) : undefined;
    byId("play", HTMLElement).textContent = isOn ? "Pause" : "Play";
  }

  /** @returns {void} */
  show() {
    const scene = this.take.scenes[this.place];
    byId("refusal", HTMLElement).ariaDisabled = String(this.nextRefusal() < 0);
    this.paintLoads();
    entitle(this.map, `${this.policy.value} at ${this.data.replayed} Erlang: call ${scene.number}`);
    showDecision(this.map, scene, { texts: this.data.texts, hops: this.take.hops }, (path) =>
      byId("region", HTMLElement).replaceChildren(...(path ? this.region(scene, path) : [])),
    );
  }

  /** @returns {void} */
  paintLoads() {
    const channels = this.take.hops.map(() => 0);
    for (const [channel, percent] of this.take.changes.slice(0, this.place + 1).flat()) channels[channel] = percent;
    /** @type {number[]} */
    const usage = [];
    this.take.hops.forEach((hop, channel) => (usage[hop] = Math.max(usage[hop] ?? 0, channels[channel])));
    paint(this.map, this.data.colours, usage.map((percent) => [Math.min(9, Math.floor(percent / 10)), `${percent}%`]));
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
    const picture = drawRegion(this.take.slices[slice], classes, mix, { added: [scene.kind, scene.admitted] });
    return [picture, make("figcaption", caption)];
  }
}

if (pageData?.takes[0].scenes.length) new Replay(pageData);
else document.getElementById("replay")?.remove();
