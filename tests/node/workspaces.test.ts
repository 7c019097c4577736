/** The sample workspaces do on the real AngularJS what `check` says that they do. */

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { check } from './analyzer.ts';
import { type App, bootPage, messageOf } from './browser.ts';

const WORKSPACES = join(import.meta.dirname, '../../test-workspaces');

function findings(workspace: string) {
  return check(join(WORKSPACES, workspace)).diagnostics;
}

/** Follows a route and waits until the page shows `expected`. */
async function visit({ window, errors }: App, route: string, expected: string): Promise<void> {
  window.location.hash = `#!${route}`;
  while (errors.length === 0 && !window.document.body.textContent.includes(expected)) await setTimeout(5);
  assert.deepEqual(errors, []);
}

test('lending-library works, but not in strict mode', { timeout: 120_000 }, async (context) => {
  const page = join(WORKSPACES, 'lending-library/index.html');
  const app = bootPage(page);
  context.after(() => app.window.close());
  await visit(app, '/books', 'on the shelf');
  await visit(app, '/books/persuasion', 'Jane Austen');
  assert.throws(() => bootPage(page, { strictDi: true }), /strictdi/);

  const rules = findings('lending-library').map(({ rule }) => rule);
  assert.deepEqual(rules, Array(10).fill('implicit-annotation'));
});

test('greenhouse works in strict mode', { timeout: 120_000 }, async (context) => {
  const folder = join(WORKSPACES, 'greenhouse');
  const entryPoints = [join(folder, 'src/main.ts')];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, loader: { '.html': 'text' }, write: false });
  const app = bootPage(join(folder, 'index.html'), { built: { 'dist/main.js': outputFiles[0]?.text ?? '' } });
  context.after(() => app.window.close());
  await visit(app, '/beds/Tomatoes', 'Open the vents');

  assert.deepEqual(findings('greenhouse'), []);
});

test('each error in classic-faults is one that AngularJS throws', (context) => {
  const { window, injector, errors } = bootPage(join(WORKSPACES, 'classic-faults/index.html'));
  context.after(() => window.close());
  const thrownBy = (action: () => unknown) => {
    try {
      action();
      return 'nothing';
    } catch (error) {
      return messageOf(error).replace(/^\[\S+\] /, '');
    }
  };
  const controller = (name: string) => thrownBy(() => injector.get('$controller')(name, { $scope: {} }));
  const thrown = [
    ...['cart', 'session', 'account', 'wishlist'].map((name) => thrownBy(() => injector.get(name))),
    ...['CheckoutController', 'CheckoutCtrl'].map(controller),
    thrownBy(() => injector.get<(text: string) => void>('reminder')('tea')),
  ];
  assert.notDeepEqual(errors, []);

  const found = findings('classic-faults');
  const messages = found.filter(({ severity }) => severity === 'error').map(({ message }) => message);
  const warnings = found.filter(({ severity }) => severity === 'warning').map(({ rule }) => rule);
  assert.deepEqual(messages.sort(), thrown.sort());
  assert.deepEqual(warnings.sort(), ['annotation-mismatch', 'implicit-annotation']);
});
