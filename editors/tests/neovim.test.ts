/** Installs the plugin as a plain package, and runs each scenario of `neovim.lua` in a new Neovim. */

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { NAME, REPOSITORY } from '../packing.mts';
import { copyOfWorkspace, freshFolder, PATIENCE_MS, prepared } from './support.ts';

const SCENARIOS = join(import.meta.dirname, 'neovim.lua');

function install(): string {
  const home = freshFolder();
  const plugin = join(home, '.local/share/nvim/site/pack/angularjs/start', NAME);
  cpSync(join(REPOSITORY, 'editors/neovim'), plugin, { recursive: true });
  mkdirSync(join(home, '.config/nvim'), { recursive: true });
  writeFileSync(join(home, '.config/nvim/init.lua'), "vim.lsp.enable('angularjs_analyzer')\n");
  return home;
}

const names = [...readFileSync(SCENARIOS, 'utf8').matchAll(/^scenarios\['(.*)'\] =/gm)].map((match) => match[1]);
assert.notEqual(names.length, 0);

for (const name of names) {
  test(`Neovim ${name}`, () => {
    const PATH = dirname(prepared('ANGULARJS_ANALYZER')) + delimiter + process.env.PATH;
    const { status, stdout, stderr } = spawnSync(prepared('NVIM_BINARY'), ['--headless', '-S', SCENARIOS], {
      cwd: copyOfWorkspace('classic-faults'),
      env: { HOME: install(), PATH, SCENARIO: name, PATIENCE_MS: String(PATIENCE_MS) },
      encoding: 'utf8',
      timeout: 3 * PATIENCE_MS,
    });
    assert.deepEqual({ status, stdout }, { status: 0, stdout: 'passed' }, stderr);
  });
}
