/** Missing injections, states, expressions and directives against the real AngularJS and ui-router, on random apps. */

import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import type { auto } from 'angular';
import { check, writeFiles } from './analyzer.ts';
import { angularOf, bootScripts, messageOf } from './browser.ts';
import { type NamesApp, generateNames } from './differential/names.ts';

const COUNT = Number(process.env.DIFFERENTIAL_APPS ?? 100);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const ROUTER = 'node_modules/@uirouter/angularjs/release/angular-ui-router.js';
const SCRIPTS = ['node_modules/angular/angular.js', ROUTER, 'app.js'];
const RULES: [string, RegExp][] = [
  ['missing-injection', /is not defined$/],
  ['unknown-state', /No such state|Could not resolve|abstract state/],
  ['invalid-expression', /^\[(\$parse|ngRepeat):|^Invalid state ref/],
  ['invalid-directive', /^\[\$compile:(ctreq|multidir)/],
];

const browser = bootScripts([readFileSync(join(import.meta.dirname, '../..', ROUTER), 'utf8')], []);
after(() => browser.window.close());

interface Router {
  go: (...target: unknown[]) => Promise<unknown>;
  defaultErrorHandler: (handler: () => void) => void;
}

/** An injector for the app whose timers run at once, and that adds each failure to `errors`. */
function start(script: string, errors: string[]): auto.IInjectorService {
  const angular = angularOf(browser);
  // Unlike those of a script tag, the globals of `eval` can be deleted again.
  browser.window.eval(script);
  const setUp = ($provide: auto.IProvideService) => {
    $provide.value('$rootElement', angular.element('<div></div>'));
    $provide.value('$exceptionHandler', (error: unknown) => errors.push(messageOf(error)));
    $provide.value(
      '$timeout',
      Object.assign((act: () => void) => act(), { cancel: angular.noop }),
    );
  };
  const injector = angular.injector(['ng', ['$provide', setUp], 'app'] as never, true);
  const router = injector.get<Router>('$state');
  const go = router.go;
  router.defaultErrorHandler(angular.noop);
  router.go = (...target) => go(...target).catch(({ detail }: { detail: unknown }) => errors.push(String(detail)));
  return injector;
}

/** `file:line rule` for each kind of error that a line throws. */
function thrown({ script, markup, probes }: NamesApp): Set<string> {
  const [errors, found] = [[] as string[], new Set<string>()];
  const injector = start(script, errors);
  const root = injector.get('$rootScope');
  const attempt = (place: string, act: () => void) => {
    errors.length = 0;
    try {
      act();
      root.$digest();
    } catch (error) {
      errors.push(messageOf(error));
    }
    const rules = RULES.filter(([, pattern]) => errors.some((error) => pattern.test(error)));
    rules.forEach(([rule]) => found.add(`${place} ${rule}`));
  };
  probes.forEach(({ name, line }) => attempt(`app.js:${line}`, () => injector.get<() => void>(name)()));
  markup.forEach((line, index) => {
    const scope = root.$new();
    attempt(`index.html:${index + 1}`, () => {
      const element = injector.get('$compile')(line)(scope);
      scope.$digest();
      element.triggerHandler('click');
    });
    scope.$destroy();
  });
  browser.run('delete window.basket; delete window.ledger;');
  return found;
}

function reported({ script, markup }: NamesApp): Set<string> {
  const folder = mkdtempSync(join(tmpdir(), 'names-'));
  try {
    const tags = SCRIPTS.map((source) => `<script src="${source}"></script>`).join('');
    writeFiles(folder, [
      ['index.html', `<body ng-app="app">${markup.join('\n')}\n${tags}</body>`],
      ['app.js', script],
    ]);
    const errors = check(folder).diagnostics.filter(({ severity }) => severity === 'error');
    return new Set(errors.map(({ file, line, rule }) => `${file}:${line} ${rule}`));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The first failure of a line can hide a second, so lines are compared, and then the kinds on them. */
function lines(found: Set<string>): string[] {
  return [...new Set([...found].map((it) => it.split(' ')[0] ?? ''))].sort();
}

test('check reports the lines that throw, and no others', () => {
  const seen = new Set<string>();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const app = generateNames(seed);
    const [expected, actual] = [thrown(app), reported(app)];
    const story = `seed ${seed}: ${JSON.stringify([[...actual], [...expected]])}\n${app.script}${app.markup.join('\n')}`;
    assert.deepEqual(lines(actual), lines(expected), story);
    assert.deepEqual(lines(new Set([...expected].filter((it) => actual.has(it)))), lines(expected), story);
    actual.forEach((it) => seen.add(it.split(' ')[1] ?? ''));
  }
  assert.deepEqual([...seen].sort(), RULES.map(([rule]) => rule).sort());
});
