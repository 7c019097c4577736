/** `unknown-member` against the real AngularJS, on random apps. `DIFFERENTIAL_APPS` and `DIFFERENTIAL_SEED` choose them. */

import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import type { auto } from 'angular';
import { check, writeFiles } from './analyzer.ts';
import { angularOf, bootScripts } from './browser.ts';
import { type MemberApp, generateMembers } from './differential/members.ts';

const COUNT = Number(process.env.DIFFERENTIAL_APPS ?? 100);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const PAGE = '<html ng-app="app"><script src="node_modules/angular/angular.js"></script><script src="app.js"></script>';

const browser = bootScripts([], []);
after(() => browser.window.close());

/** What each line throws. */
function thrown({ script, probes }: MemberApp): Map<number, string> {
  const angular = angularOf(browser);
  browser.window.eval(script);
  const setUp = ($provide: auto.IProvideService) => {
    $provide.value('$rootElement', angular.element('<div></div>'));
  };
  const injector = angular.injector(['ng', ['$provide', setUp], 'app'] as never, true);
  const messages = new Map<number, string>();
  for (const { name, line } of probes) {
    try {
      injector.get<() => void>(name)();
    } catch (error) {
      const { message } = error as Error;
      if (message.endsWith('is not a function')) messages.set(line, message);
    }
  }
  return messages;
}

function reported({ script }: MemberApp): Map<number, string> {
  const folder = mkdtempSync(join(tmpdir(), 'members-'));
  try {
    writeFiles(folder, [
      ['index.html', PAGE],
      ['app.js', script],
    ]);
    const errors = check(folder).diagnostics.filter(({ severity }) => severity === 'error');
    return new Map(errors.map(({ line, message }) => [line, message]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test('check reports the calls of missing methods, in the words of the browser, and no others', (context) => {
  const tally = { thrown: 0, reported: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const app = generateMembers(seed);
    const [expected, actual] = [thrown(app), reported(app)];
    tally.thrown += expected.size;
    tally.reported += actual.size;
    for (const { line, mustBeFound } of app.probes) {
      if (!mustBeFound && !actual.has(line)) expected.delete(line);
    }
    assert.deepEqual(actual, expected, `seed ${seed}: ${JSON.stringify([[...actual], [...expected]])}\n${app.script}`);
  }
  assert.ok(tally.reported > 0);
  context.diagnostic(`${COUNT} apps: ${JSON.stringify(tally)}`);
});
