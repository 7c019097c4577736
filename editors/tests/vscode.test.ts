import assert from 'node:assert/strict';
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { copyOfWorkspace, freshFolder, prepared } from './support.ts';
import { Editor } from './workbench.ts';

const UNKNOWN_PROVIDER = 'Unknown provider: pircesProvider <- pirces <- cart';
const READY = /AngularJS: (shop|\d+ apps)/;

/** A workspace whose settings name `tools/server`. */
function workspaceWithServer(): string {
  const folder = copyOfWorkspace('classic-faults');
  mkdirSync(join(folder, '.vscode'));
  mkdirSync(join(folder, 'tools'));
  const settings = { 'angularjs-analyzer.server.path': '${workspaceFolder}/tools/server' };
  writeFileSync(join(folder, '.vscode/settings.json'), JSON.stringify(settings));
  return folder;
}

/** Makes `tools/server` the real one, which notes its process id in `pid` and crashes while `crash` exists. */
function writeServer(folder: string): void {
  const script = `#!/bin/sh
    echo $$ > '${folder}/pid'
    if [ "$1" = server ] && [ -e '${folder}/crash' ]; then exit 101; fi
    exec '${prepared('ANGULARJS_ANALYZER')}' "$@"`;
  writeFileSync(join(folder, 'tools/server'), script, { mode: 0o755 });
}

describe('VS Code', () => {
  let editor: Editor;
  before(async () => void (editor = await Editor.start('--disable-workspace-trust')));
  after(() => editor?.stop());

  test('shows an error, jumps to a definition and applies a quick fix', () =>
    editor.inWindow(copyOfWorkspace('classic-faults'), async (window) => {
      const { page } = window;
      await window.status(READY).waitFor();
      await window.open('prices.js', 2, 45);
      await window.until(window.status('Ln 1,'), () => page.keyboard.press('F12'));
      await window.isAt('app.js', 1);

      await window.open('cart.js', 15, 64);
      await window.run('View: Focus Problems');
      await window.problem(UNKNOWN_PROVIDER).waitFor();
      await window.problem('implicit-annotation').waitFor();
      await page.locator('.squiggly-error').first().waitFor();
      await page.locator('.squiggly-warning').waitFor();
      await window.screenshot('problems');

      await window.open('cart.js', 15, 64);
      const menu = page.locator('.action-widget');
      await window.until(menu.getByText(/annotate/i).first(), () => page.keyboard.press('Control+.'));
      await window.screenshot('quick-fix');
      await page.keyboard.press('Enter');
      await window.line("['cart', function (cart) {").waitFor();
      await window.problem('implicit-annotation').waitFor({ state: 'detached' });
      await page.locator('.squiggly-warning').waitFor({ state: 'detached' });
      await window.problem(UNKNOWN_PROVIDER).waitFor();
    }));

  test('runs its commands, code lenses and rename', () =>
    editor.inWindow(copyOfWorkspace('classic-faults'), async (window) => {
      const { page } = window;
      await window.status(READY).waitFor();
      await window.open('app.js');
      await page.locator('.codelens-decoration').getByText('1 use', { exact: true }).click();
      await window.isAt('prices.js', 2);

      await window.run('AngularJS: Fix All in Workspace');
      await window.notification(/fixed \d+ finding/).waitFor();
      await window.open('cart.js', 2);
      await window.line("['cart', function (cart) {").waitFor();

      await window.run('AngularJS: Explain a Name');
      await window.answer('.quick-input-widget', 'VAT_RATE');
      const link = page.locator('.detected-link').filter({ hasText: 'app' }).first();
      await link.waitFor();
      await window.screenshot('why');
      // Holding the key redraws the link, which an ordinary click takes for a miss.
      await window.until(window.line("constant('VAT_RATE'"), () => link.click({ modifiers: ['Control'], force: true }));

      await window.open('app.js', 1, 40);
      await window.until(page.locator('.rename-box input:focus'), () => page.keyboard.press('F2'));
      await window.answer('.rename-box', 'TAX_RATE');
      await window.line("constant('TAX_RATE'").waitFor();
      await window.open('prices.js');
      await window.line("'prices', ['TAX_RATE'").waitFor();
    }));

  test('draws the modules, and works beside the TypeScript support', () =>
    editor.inWindow(copyOfWorkspace('greenhouse'), async (window) => {
      const { page } = window;
      await window.status('AngularJS: greenhouse').click();
      await page.locator('.quick-input-widget').getByText('Show Module Graph').click();
      const graph = page.frameLocator('iframe.webview').frameLocator('#active-frame');
      await graph.locator('.node.root').filter({ hasText: 'greenhouse' }).waitFor();
      await graph.locator('.node.library').filter({ hasText: 'ui.router' }).first().waitFor();
      assert.equal(await graph.getByText('ui.router.util').count(), 0);
      await window.screenshot('graph');
      await graph.getByRole('searchbox').fill('climate');
      await graph.getByText('ui.router', { exact: true }).waitFor({ state: 'detached' });
      await graph.getByRole('link', { name: 'greenhouse.climate' }).click();
      await page.locator('.tab.active').filter({ hasText: 'climate.module.ts' }).waitFor();

      // Only the built-in support knows the standard library.
      await page.keyboard.press('Control+End');
      await page.keyboard.type('Math.');
      await window.until(page.locator('.suggest-widget').getByText('acosh').first(), () =>
        page.keyboard.press('Control+Space'),
      );
    }));

  test('shows a blind spot until init has run', () => {
    const folder = copyOfWorkspace('classic-faults');
    appendFileSync(join(folder, 'index.html'), '<script src="/api/plugins.js"></script>');
    return editor.inWindow(folder, async (window) => {
      await window.status(/\d blind spot/).click();
      await window.page.locator('.quick-input-widget').getByText('Declare What Comes from Outside').click();
      await window.notification(/Any other missing name is now an error/).waitFor();
      await window.status('blind spot').waitFor({ state: 'detached' });
      assert.match(readFileSync(join(folder, 'angularjs-analyzer.toml'), 'utf8'), /complete = true/);
    });
  });

  test('says what to do about a missing or crashing server', () => {
    const folder = workspaceWithServer();
    return editor.inWindow(folder, async (window) => {
      const missing = window.notification(/tools\/server was not found. Correct angularjs-analyzer.server.path/);
      await missing.waitFor();
      await window.status('AngularJS: stopped').waitFor();
      await window.screenshot('missing');

      writeServer(folder);
      await missing.getByRole('button', { name: 'Restart' }).click();
      await window.status(READY).waitFor();

      writeFileSync(join(folder, 'crash'), '');
      process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), 'SIGKILL');
      await window.notification(/crashed 3 times and stays off/).waitFor();
      await window.screenshot('crashed');
      await window.run('Notifications: Show Notifications');
      const errors = window.page.locator('.notifications-center .notification-list-item:has(.codicon-error)');
      await errors.first().waitFor();
      assert.equal(await errors.count(), 1, (await errors.allInnerTexts()).join('\n'));
      await window.page.keyboard.press('Escape');

      rmSync(join(folder, 'crash'));
      await window.run('AngularJS: Restart Server');
      await window.status(READY).waitFor();
    });
  });

  test('starts at the first sign of AngularJS, and not before', () => {
    const folder = freshFolder();
    writeFileSync(join(folder, 'package.json'), '{ "dependencies": { "@angular/core": "19.0.0" } }');
    writeFileSync(join(folder, 'main.js'), "import { Component } from '@angular/core';\n");
    writeFileSync(join(folder, 'legacy.js'), "angular.module('legacy', []);\n");
    return editor.inWindow(folder, async (window) => {
      await window.open('main.js');
      // The log opens once the extension is active.
      await window.run('AngularJS: Show Log');
      await window.page.locator('.output-view').waitFor();
      await window.open('package.json');
      assert.equal(await window.status('AngularJS').count(), 0);
      await window.open('legacy.js');
      await window.status('AngularJS: legacy').waitFor();
    });
  });
});

describe('VS Code in Restricted Mode', () => {
  let editor: Editor;
  before(async () => void (editor = await Editor.start()));
  after(() => editor?.stop());

  test('uses its own server, not the one that the workspace names', () => {
    const folder = workspaceWithServer();
    writeServer(folder);
    return editor.inWindow(folder, async (window) => {
      await window.status('Restricted Mode').waitFor();
      await window.status(READY).waitFor();
      assert.equal(existsSync(join(folder, 'pid')), false);
    });
  });
});
