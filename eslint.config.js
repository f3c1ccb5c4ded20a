import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["target", "**/dist", "**/.venv"] },
  js.configs.recommended,
  ...typescript.configs.strict.map((config) => ({ ...config, files: ["**/*.ts"] })),
  { files: ["crates/*/assets/**"], languageOptions: { globals: globals.browser } },
  { files: ["bench/**", "clients/tests/**", "crates/*/tests/**", "examples/**"], languageOptions: { globals: globals.node } },
];
