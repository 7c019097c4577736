/** After a rename of each kind, an app shows on the real AngularJS what it showed before. */

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { inTemporaryFolder } from '../../benches/apps.ts';
import { Client } from '../../benches/speed/client.ts';
import { ANALYZER, check, writeFiles } from './analyzer.ts';
import { bootPage } from './browser.ts';

const FILES = {
  'index.html': `<!doctype html>
<html ng-app="shop"><body>
<main ng-controller="Till as till">
  {{ till.total | money }} {{ till.label }}
  <price-tag amount="2"></price-tag> <data-price:tag amount="3"></data-price:tag>
  <p x-tool-tip="hint"><i tip-reader></i></p> <p tool_tip="other"></p>
  <div ng-include="'receipt'"></div>
</main>
<div ng-view></div>
<script type="text/ng-template" id="receipt"><b ng-controller="Till as inner">{{ inner.total | money }}</b></script>
<script src="node_modules/angular/angular.js"></script>
<script src="node_modules/angular-route/angular-route.js"></script>
<script src="billing.js"></script>
<script src="shop.js"></script>
<script>angular.module('billing').run(function (prices, $rootScope) { $rootScope.base = prices.base; });</script>
</body></html>`,
  'billing.js': `var TAX = 'tax';
angular.module('billing', [])
  .constant('CURRENCY', 'EUR')
  .value({ discount: 1 })
  .provider(TAX, function () {
    this.rate = 0;
    this.$get = function () { return this.rate; };
  })
  .factory('prices', function () { return { base: 1 }; })
  .factory('prices', function (discount) { return { base: 10 - discount, all: { discount } }; })
  .decorator('prices', function ($delegate) { $delegate.base += 1; return $delegate; })
  .filter('money', ['CURRENCY', function (CURRENCY) { return function (n) { return n + CURRENCY; }; }]);`,
  'shop.js': `class Cart {
  constructor(prices, rate) { this.total = prices.base + rate + prices.all.discount; }
}
Cart.$inject = ['prices', TAX];
angular.module('shop', ['billing', 'ngRoute'])
  .config(function (taxProvider, $routeProvider) {
    taxProvider.rate = 5;
    $routeProvider.otherwise({ controller: 'Till as page', template: 'page {{ page.total | money }} {{ base }}' });
  })
  .service('cart', Cart)
  .controller('Till', function (_cart_, $injector, moneyFilter, $filter) {
    this.total = _cart_.total;
    this.label = moneyFilter($injector.get('tax')) + $filter('money')(1);
  })
  .component('priceTag', { bindings: { amount: '<' }, template: '[{{ $ctrl.amount | money }}]' })
  .directive('toolTip', function () {
    return {
      scope: { toolTip: '@' },
      controller: function ($scope) { this.read = function () { return $scope.toolTip; }; },
      link: function (scope, element, attrs) { element.append('(' + attrs.toolTip + scope.toolTip + ')'); },
    };
  })
  .directive('tipReader', function () {
    return { require: '^toolTip', link: function (scope, element, attrs, tip) { element.text(tip.read()); } };
  });`,
};

const SHOWN = '16EUR 5EUR1EUR [2EUR] [3EUR] hint(hinthint) (otherother) 16EUR page 16EUR 10';

const RENAMES = [
  ['module', 'billing.js', 'billing', 'shop.accounts'],
  ['root module', 'shop.js', 'shop', 'store'],
  ['constant', 'billing.js', 'CURRENCY', 'UNIT'],
  ['value', 'billing.js', 'discount', 'rebate'],
  ['provider', 'billing.js', 'tax', 'duty'],
  ['factory', 'billing.js', 'prices', 'tariff'],
  ['service', 'shop.js', 'cart', 'basket'],
  ['controller', 'shop.js', 'Till', 'shop.Register'],
  ['filter', 'billing.js', 'money', 'cash'],
  ['component', 'shop.js', 'priceTag', 'costLabel'],
  ['directive', 'shop.js', 'toolTip', 'helpBubbleText'],
] as const;

interface Position {
  line: number;
  character: number;
}

interface WorkspaceEdit {
  changes: Record<string, { range: { start: Position; end: Position }; newText: string }[]>;
}

function shown(folder: string): string {
  const { window, errors } = bootPage(join(folder, 'index.html'));
  window.document.querySelectorAll('script').forEach((script) => script.remove());
  const text = window.document.body.textContent.replace(/\s+/g, ' ').trim();
  window.close();
  assert.deepEqual(errors, []);
  return text;
}

function apply({ changes }: WorkspaceEdit): void {
  for (const [uri, edits] of Object.entries(changes)) {
    const lines = readFileSync(fileURLToPath(uri), 'utf8').split('\n');
    for (const { range, newText } of edits.sort((a, b) => b.range.start.character - a.range.start.character)) {
      const line = lines[range.start.line] ?? '';
      lines[range.start.line] = line.slice(0, range.start.character) + newText + line.slice(range.end.character);
    }
    writeFileSync(fileURLToPath(uri), lines.join('\n'));
  }
}

for (const [kind, file, name, newName] of RENAMES) {
  test(`an app works as before after its ${kind} is renamed`, () =>
    inTemporaryFolder(async (folder) => {
      writeFiles(folder, Object.entries(FILES));
      assert.equal(shown(folder), SHOWN);

      const before = FILES[file].slice(0, FILES[file].search(new RegExp(`\\b${name}\\b`))).split('\n');
      const [line, character] = [before.length - 1, before.at(-1)?.length ?? 0];
      const edit = await Client.with([ANALYZER, 'server'], folder, (client) =>
        client.ask('rename', file, line, character, { newName }),
      );
      apply(edit as WorkspaceEdit);

      const renamed = readFileSync(join(folder, file), 'utf8');
      assert.ok(renamed.split('\n')[line]?.startsWith(newName, character) && !renamed.includes(`'${name}'`), renamed);
      assert.equal(shown(folder), SHOWN);
      assert.equal(check(folder).summary.unknown, 0);
    }));
}
