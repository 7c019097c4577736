/** A Pug template gets the findings of the HTML that the real Pug renders from it, at its own positions. */

import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { renderFile } from 'pug';
import { check, type Diagnostic, writeFiles } from './analyzer.ts';
import { Random } from './random.ts';

const APP = `angular.module('app', [])
  .controller('Outer', ['$scope', function ($scope) { $scope.lantern = 1; }])
  .controller('Inner', ['$scope', function ($scope) { $scope.compass = 1; }]);`;

const LAYOUT = `doctype html
html(ng-app="app")
  body
    script(src="node_modules/angular/angular.js")
    script(src="app.js")
    main(ng-controller="Outer")
      block content
`;

/** `@` is a filter that does not exist, with a new name each time. */
const LEAVES = [
  'p {{ 1 | @ }}',
  'p.a#b.c(title="{{ 1 | @ }}").d text',
  `p(ng-if='1 | @', hidden lang = "en" ng-bind!='2 | @')`,
  'p(\n  title="a, (b"\n  ng-bind="1 | @"\n)',
  String.raw`p(ng-bind='\'a\' | @' "ng-show"="1 | @")`,
  `p(ng-bind='1 + ' +\n  '2 | @')`,
  'p(ng-bind=`1 | @`)',
  `p(id=1 > 2 ? 'a' : 'b' ng-bind="1 | @" class={ a: true })&attributes({ dir: 'ltr' })`,
  'p(ng-if="lantern&&copy | @" ng-init="copy = 1")',
  '| {{ 1\n| | @ }}',
  'p.\n  one {{ 1 | @ }}\n\n  two <b ng-bind="1 | @"></b>',
  'p a #[b(ng-bind="1 | @") b #[i {{ 1 | @ }}]] c {{ 1 | @ }}',
  String.raw`p #{1 + 1} \#{ {{ 1 | @ }} !{'<br>'}`,
  'ul: li: a(ng-bind="1 | @")',
  '<p title="{{ 1 | @ }}">{{ 1 | @ }}</p>',
  'input(ng-model="lantern" placeholder="{{ 1 | @ }}")/',
  '//- p {{ 1 | @ }}\n  p {{ 1 | @ }}',
  '// p {{ 1 | @ }}',
  `- var hidden = '{{ 1 | @ }}'`,
  '-\n  var list = [\n    "{{ 1 | @ }}"\n  ]',
  'style.\n  p { color: red }',
  'p {{ lantern }} {{ compass }}',
  'p(ng-click="compass = ")',
  'div(ng-non-bindable): p {{ 1 | @ }}',
  '.ng-non-bindable.a {{ 1 | @ }}',
  'case 1\n  when 1: p {{ 1 | @ }}',
];

const BRANCHES = [
  'div',
  '.box(ng-controller="Inner")',
  'section(ng-repeat="compass in [1]")',
  'article: div(ng-controller="Inner")',
  'if true',
  'each item in [1]',
];

const indented = (text: string, indent: string) => text.replace(/^(?=.)/gm, indent);

/** A page that extends the layout, with includes and mixins that are each used once. */
function randomFiles(random: Random): Map<string, string> {
  const files = new Map([['layout.pug', LAYOUT]]);
  const mixins: string[] = [];
  let names = 0;
  const content = (depth: number): string => {
    if (depth === 0) return random.pick(LEAVES).replace(/@/g, () => `absent${String(names++)}x`);
    const inner = Array.from({ length: 1 + random.below(3) }, () => content(random.below(depth))).join('\n');
    const name = `part${String(names++)}`;
    switch (random.below(8)) {
      case 0:
        files.set(`${name}.pug`, `${inner}\n`);
        return `include ${name}`;
      case 1:
        mixins.push(`mixin ${name}(a)\n${indented(inner, '  ')}\n`);
        return `+${name}('a')`;
      case 2:
        mixins.push(`mixin ${name}\n  div(ng-controller="Inner")\n    block\n`);
        return `+${name}\n${indented(inner, '  ')}`;
      default:
        return `${random.pick(BRANCHES)}\n${indented(inner, '  ')}`;
    }
  };
  const body = Array.from({ length: 8 }, () => `div\n${indented(content(4), '  ')}`).join('\n');
  files.set('page.pug', `extends layout\n${mixins.join('')}block content\n${indented(body, '  ')}\n`);
  return files;
}

const summary = (found: Diagnostic[]) => found.map(({ rule, message }) => `${rule}: ${message}`).sort();

test('random templates get the findings of their HTML', () => {
  const rules = new Set<string>();
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 25); seed++) {
    const folder = mkdtempSync(join(tmpdir(), 'pug-'));
    const [source, rendered] = [join(folder, 'source'), join(folder, 'rendered')];
    try {
      writeFiles(source, [...randomFiles(new Random(seed)), ['app.js', APP]]);
      writeFiles(rendered, Object.entries({ 'index.html': renderFile(join(source, 'page.pug')), 'app.js': APP }));
      const found = check(source).diagnostics;
      assert.deepEqual(summary(found), summary(check(rendered).diagnostics), `seed ${String(seed)}`);
      for (const { rule, file, line, column, name } of found) {
        const text = readFileSync(join(source, file), 'utf8').split('\n')[line - 1] ?? '';
        assert.ok(text.startsWith(name ?? '', column - 1), `seed ${String(seed)}: ${file}:${String(line)}`);
        rules.add(rule);
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
  assert.deepEqual([...rules].sort(), ['invalid-expression', 'unknown-filter', 'unknown-scope-member']);
});
