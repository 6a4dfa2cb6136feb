// Questions to the engine, which runs in the server or in this page's workers.
/* global hasEngine, askWorker */
/* exported ask */
"use strict";

/**
 * `isUnanswered` says that the fault is not the question's.
 * @typedef {{error?: string, line?: number?, isUnanswered?: boolean}} Fault
 */

/** @type {typeof askWorker} */
async function askServer(path, body, hear, signal) {
  const gone = "the lab does not answer; is `cacsim serve` still running? Your work is kept in this browser";
  const response = await fetch(path + location.search, { method: "POST", body, signal }).catch(() => null);
  if (!response?.ok || !response.body) return response ? response.text() : gone;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const part = await reader.read().catch(() => null);
    if (!part || part.done || signal?.aborted) return part ? undefined : gone;
    const lines = (rest + part.value).split("\n");
    rest = lines.pop() ?? "";
    lines.forEach(hear);
  }
}

/**
 * Gives each line of the answer to `hear`. Aborting the signal ends the engine's work too.
 * @template T
 * @param {string} path
 * @param {object} question
 * @param {(answer: T & Fault) => void} hear
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
async function ask(path, question, hear, signal) {
  let isHeard = false;
  /** @type {(line: string) => void} */
  const pass = (line) => {
    isHeard = true;
    if (!signal?.aborted) hear(JSON.parse(line));
  };
  const fault = await (hasEngine ? askWorker : askServer)(path, JSON.stringify(question), pass, signal);
  if (signal?.aborted || (isHeard && !fault)) return;
  hear(/** @type {T & Fault} */ ({ error: fault ?? "the lab failed to answer", isUnanswered: true }));
}
