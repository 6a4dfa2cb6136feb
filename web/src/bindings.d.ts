// What wasm-bindgen makes of lib.rs.
declare const wasm_bindgen: {
  initSync(source: { module: WebAssembly.Module }): unknown;
  answer(path: string, body: string): void;
};
