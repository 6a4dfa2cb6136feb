// The engine that a single page carries, in workers. A busy worker hears nothing, so stale work is stopped by ending it.
/* exported hasEngine, askWorker, fromBase64 */
"use strict";

const MOST_IDLE = 8;
const hasEngine = document.getElementById("engine") !== null;
/** @type {Worker[]} The one that worked last has the warmest caches, and is taken first. */
const idleWorkers = [];

/**
 * @param {string} text
 * @returns {Blob}
 */
function fromBase64(text) {
  const signs = atob(text);
  const bytes = new Uint8Array(signs.length);
  for (let place = 0; place < bytes.length; place++) bytes[place] = signs.charCodeAt(place);
  return new Blob([bytes]);
}

/** @returns {Promise<{module: WebAssembly.Module, script: string}>} */
async function compileEngine() {
  const [packed, script] = ["engine", "worker"].map((id) => document.getElementById(id)?.textContent ?? "");
  const bytes = await new Response(fromBase64(packed).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  return { module: await WebAssembly.compile(bytes), script: URL.createObjectURL(new Blob([script], { type: "text/javascript" })) };
}

const compiledEngine = hasEngine ? compileEngine().catch(() => undefined) : undefined;

/**
 * @param {string} path
 * @param {string} body
 * @param {(line: string) => void} hear
 * @param {AbortSignal} [signal]
 * @returns {Promise<string | undefined>} Why the answer broke off, if it did.
 */
async function askWorker(path, body, hear, signal) {
  const engine = await compiledEngine;
  if (!engine) return "this browser cannot run the lab; it needs WebAssembly, and a version of 2023 or later";
  if (signal?.aborted) return undefined;
  const idle = idleWorkers.pop();
  const worker = idle ?? new Worker(engine.script);
  if (!idle) worker.postMessage(engine.module);
  return new Promise((resolve) => {
    /** @type {(isSound: boolean, fault?: string) => void} */
    const end = (isSound, fault) => {
      signal?.removeEventListener("abort", abort);
      worker.onmessage = null;
      if (isSound && idleWorkers.length < MOST_IDLE) idleWorkers.push(worker);
      else worker.terminate();
      resolve(fault);
    };
    const abort = () => end(false);
    signal?.addEventListener("abort", abort);
    worker.onmessage = ({ data }) => (data === null ? end(true) : hear(data));
    worker.onerror = () => end(false, "the engine stopped, perhaps for lack of memory; your work is kept");
    worker.postMessage([path, body]);
  });
}
