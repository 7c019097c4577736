import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  // The test workspaces are input data, with faults on purpose.
  globalIgnores(['target', 'test-workspaces', '**/dist', '**/out', '**/.vscode-test']),
  js.configs.recommended,
  typescript.configs.strict,
  typescript.configs.stylistic,
  { files: ['src/cli/plan/page.js'], languageOptions: { globals: globals.browser } },
  { rules: { eqeqeq: 'error' } },
);
