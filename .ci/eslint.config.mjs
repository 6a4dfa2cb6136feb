import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["crates/**/*.js", "web/src/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  // A test runs in Node, and sends functions to the page.
  { files: [".ci/**/*.mjs"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
