/** `unknown-filter` is reported exactly where the real AngularJS throws for it. */

import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { check, writeFiles } from './analyzer.ts';
import { bootScripts, messageOf } from './browser.ts';
import { Random } from './random.ts';

const APP = "angular.module('app', []);";
const THROWN = 'Unknown provider: goneFilterProvider <- goneFilter';

/** For each line of markup, whether `check` reports the filter there. */
function reported(lines: string[]): boolean[] {
  const folder = mkdtempSync(join(tmpdir(), 'templates-'));
  try {
    const scripts = `<script src="node_modules/angular/angular.js"></script><script>${APP}</script>`;
    writeFiles(folder, [['index.html', `<body ng-app="app">${lines.join('\n')}${scripts}</body>`]]);
    const found = check(folder).diagnostics.filter(({ message }) => message === THROWN);
    const numbers = new Set(found.map(({ line }) => line));
    return lines.map((_, index) => numbers.has(index + 1));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function assertAgreement(lines: string[]): void {
  const app = bootScripts([APP], ['app']);
  const throws = (markup: string) => {
    const scope = app.injector.get('$rootScope').$new();
    app.errors.length = 0;
    try {
      app.injector.get('$compile')(markup)(scope);
      scope.$digest();
    } catch (error) {
      app.errors.push(messageOf(error));
    }
    scope.$destroy();
    return app.errors.some((error) => error.includes(THROWN));
  };
  const expected = lines.map(throws);
  app.window.close();
  assert.ok(expected.includes(true) && expected.includes(false));
  const actual = reported(lines);
  const differences = lines.filter((_, index) => actual[index] !== expected[index]);
  assert.deepEqual(differences, []);
}

function expression(random: Random, depth: number): string[] {
  if (depth === 0) return [random.pick(['a', '$b', '1', '.5e3', "'x | y'", "'it\\'s'", 'true', 'this'])];
  const inner = () => expression(random, random.below(depth));
  const operators = ['+', '-', '*', '%', '||', '&amp;&amp;', '===', '!=', '&lt;=', '>'];
  return random.pick([
    () => [...inner(), random.pick(operators), ...inner()],
    () => [random.pick(['!', '-']), ...inner()],
    () => [...inner(), '?', ...inner(), ':', ...inner()],
    () => ['(', ...inner(), '|', 'limitTo', ':', ...inner(), ')'],
    () => ['a', '.', 'b', '(', ...inner(), ',', ...inner(), ')'],
    () => ['a', '[', ...inner(), ']', '=', ...inner()],
    () => ['[', ...inner(), ',', ']'],
    () => ['{', 'a', ':', ...inner(), ',', 'a', ',', '[', ...inner(), ']', ':', '1', '}'],
  ])();
}

test('random expressions, whole and damaged', () => {
  const random = new Random(1);
  const lines = Array.from({ length: 400 }, () => {
    const tokens = [...expression(random, 3), '|', 'gone'];
    const stray = random.pick([[], [','], [';'], [':'], ['='], ['|'], ['('], [']'], ['.'], ['a'], ['#']]);
    if (random.chance(0.6)) tokens.splice(random.below(tokens.length + 1), random.below(2), ...stray);
    return `<p ng-bind="${random.pick(['', '::'])}${tokens.join(' ')}"></p>`;
  });
  assertAgreement(lines);
});

test("each of AngularJS's own attributes", () => {
  const source = readFileSync(join(import.meta.dirname, '../../node_modules/angular/angular.js'), 'utf8');
  const app = bootScripts([APP], ['app']);
  const names = [...new Set(source.match(/\bng[A-Z]\w+/g))].filter((name) => app.injector.has(`${name}Directive`));
  app.window.close();

  const inputTypes: Record<string, string> = { ngMin: 'number', ngMax: 'number', ngStep: 'number' };
  // The first takes a name and the second parses its expression only on a change.
  const parsedAtOnce = names.filter((name) => name !== 'ngForm' && name !== 'ngChange');
  const lines = parsedAtOnce.map((name) => {
    const attribute = `${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}="a | gone"`;
    return `<div><input type="${inputTypes[name] ?? 'text'}" ${attribute} ng-model="m"></div>`;
  });
  assertAgreement(lines);
});
