// A worker of the single page. It is given the compiled engine, and then one question at a time.
/* global wasm_bindgen */
"use strict";

self.addEventListener("message", (/** @type {MessageEvent<WebAssembly.Module | [path: string, body: string]>} */ { data }) => {
  if (!Array.isArray(data)) return void wasm_bindgen.initSync({ module: data });
  wasm_bindgen.answer(data[0], data[1]);
  // It tells the page that the answer is whole.
  self.postMessage(null);
});
