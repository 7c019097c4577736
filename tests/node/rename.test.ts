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
import { MEMBER, generateObjects } from './differential/objects.ts';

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

/** The text after each button is clicked, and then the target and class of each link. */
async function shown(folder: string): Promise<string> {
  const { window, errors } = bootPage(join(folder, 'index.html'));
  const all = (selector: string) => [...window.document.querySelectorAll<HTMLElement>(selector)];
  // ui-router ends its first transition in a timer.
  await new Promise((resolve) => window.setTimeout(() => window.setTimeout(resolve)));
  for (const button of all('button')) button.click();
  for (const script of all('script')) script.remove();
  const links = all('a').map((link) => `${link.getAttribute('href')}.${link.classList.contains('on') ? 'on' : ''}`);
  const text = [window.document.body.textContent, ...links].join(' ').replace(/\s+/g, ' ').trim();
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

const ROUTED = {
  'index.html': `<!doctype html>
<html ng-app="desk"><body>
<main ng-controller="Frame">
  {{ title }} {{ heard }} <a ui-sref="mail.inbox" ui-sref-active="on">in</a>
  <button ng-click="$emit('note:read', 'click'); tick()">{{ ticks }}</button>
  <div ui-view></div>
</main>
<script type="text/ng-template" id="inbox.html">
  {{ title }} {{ box.unread }} {{ $resolve.owner }} {{ box.store.count() }} {{ box.seen }} {{ box.where }}
  <a ui-sref="^.sent">out</a> <mail-row data-sender-name="box.unread" on-pick="box.bump()"></mail-row>
</script>
<script src="node_modules/angular/angular.js"></script>
<script src="node_modules/@uirouter/angularjs/release/angular-ui-router.js"></script>
<script src="desk.js"></script>
<script src="mail.js"></script>
</body></html>`,
  'desk.js': `angular.module('desk', ['ui.router'])
  .constant('EVENTS', { READ: 'note:read' })
  .factory('store', function () {
    function count() { return 3; }
    return { count, twice: function () { return 2 * this.count(); } };
  })
  .controller('Frame', function ($scope, EVENTS) {
    $scope.title = 'Desk';
    $scope.heard = '';
    $scope.ticks = 0;
    $scope.tick = function () { $scope.ticks += 1; };
    $scope.$watch('ticks', function (now) { $scope.heard += now; });
    $scope.$on(EVENTS.READ, function (event, how) { $scope.heard += how; });
  });`,
  'mail.js': `angular.module('desk')
  .config(function ($stateProvider) {
    $stateProvider
      .state('mail', {
        url: '/m',
        template: '<p ui-view></p><p ui-view="side"></p>',
        resolve: { owner: function () { return 'Ann'; } },
      })
      .state('mail.sent', { url: '/sent' })
      .state('mail.inbox', {
        url: '/in',
        resolve: { greeting: function (owner) { return 'Hi ' + owner; } },
        views: {
          '': { templateUrl: 'inbox.html', controller: 'Inbox as box' },
          'side@mail': { template: '<i>{{ text }}</i>', controller: ['$scope', 'greeting', function (s, g) { s.text = g; }] },
        },
      });
  })
  .run(function ($state) { $state.go('mail.inbox'); })
  .controller('Inbox', function ($scope, $state, store, owner) {
    var vm = this;
    vm.store = store;
    vm.unread = store.twice() + owner.length;
    vm.where = $state.includes('mail.*') && $state.current.name === 'mail.inbox';
    vm.bump = function () { vm.unread += 1; $scope.$emit('note:read', 'row'); };
    $scope.$watch('box.unread', function (now) { vm.seen = now; });
  })
  .component('mailRow', {
    bindings: { senderName: '<', onPick: '&' },
    template: '<button ng-click="$ctrl.onPick()">{{ $ctrl.senderName }} {{ $ctrl.last }}</button>',
    controller: class {
      $onChanges(changes) { this.last = changes.senderName.currentValue + this.sender(); }
      sender() { return this.senderName; }
    },
  });`,
};

const ROUTED_SHOWN = 'Desk 0click1row in 1 Desk 10 Ann 3 10 true out 10 20 Hi Ann #!/m/in.on #!/m/sent.';

const ROUTED_RENAMES = [
  ['event', 'desk.js', 'note:read', 'mail:opened'],
  ['parent state', 'mail.js', 'mail', 'post'],
  ['child state', 'mail.js', 'mail.sent', 'mail.outbox'],
  ['inherited resolve', 'mail.js', 'owner', 'holder'],
  ['annotated resolve', 'mail.js', 'greeting', 'welcome'],
  ['method of a service', 'desk.js', 'count', 'size', /count,/],
  ['inherited scope member', 'desk.js', 'title', 'heading'],
  ['watched scope member', 'desk.js', 'ticks', 'clicks'],
  ['handler', 'desk.js', 'tick', 'advance'],
  ['member of a controller', 'mail.js', 'unread', 'fresh'],
  ['method of a class', 'mail.js', 'sender', 'author'],
  ['binding', 'mail.js', 'senderName', 'fromLabel'],
  ['callback binding', 'mail.js', 'onPick', 'onChoose'],
] as const;

type Rename = readonly [kind: string, file: string, name: string, newName: string, place?: RegExp];

function positionIn(text: string, place: RegExp): Position {
  const before = text.slice(0, text.search(place)).split('\n');
  return { line: before.length - 1, character: before.at(-1)?.length ?? 0 };
}

async function askRename(folder: string, file: string, { line, character }: Position, newName: string) {
  const ask = (client: Client) => client.ask('rename', file, line, character, { newName });
  return (await Client.with([ANALYZER, 'server'], folder, ask)) as WorkspaceEdit;
}

function testRename(files: Record<string, string>, expected: string, [kind, file, name, newName, place]: Rename) {
  test(`an app works as before after its ${kind} is renamed`, () =>
    inTemporaryFolder(async (folder) => {
      writeFiles(folder, Object.entries(files));
      assert.equal(await shown(folder), expected);

      const { line, character } = positionIn(files[file] ?? '', place ?? new RegExp(`\\b${name}\\b`));
      apply(await askRename(folder, file, { line, character }, newName));

      const renamed = readFileSync(join(folder, file), 'utf8');
      assert.ok(renamed.split('\n')[line]?.startsWith(newName, character) && !renamed.includes(`'${name}'`), renamed);
      assert.equal(await shown(folder), expected);
      assert.equal(check(folder).summary.unknown, 0);
    }));
}

for (const rename of RENAMES) testRename(FILES, SHOWN, rename);
for (const rename of ROUTED_RENAMES) testRename(ROUTED, ROUTED_SHOWN, rename);

const COUNT = Number(process.env.DIFFERENTIAL_APPS ?? 60);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);

test('a member of an object that random apps pass around is renamed everywhere, or not at all', async (context) => {
  let refused = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const { files, isFollowable } = generateObjects(seed);
    const about = `seed ${seed}\n${Object.values(files).join('\n')}`;
    await inTemporaryFolder(async (folder) => {
      writeFiles(folder, Object.entries(files));
      const before = await shown(folder);
      assert.match(before, /got0.*got1/, about);
      const place = positionIn(files['app.js'] ?? '', new RegExp(MEMBER));
      const edit = await askRename(folder, 'app.js', place, 'supply').catch((refusal: unknown) => {
        assert.ok(!isFollowable && String(refusal).includes('cannot be renamed'), `${String(refusal)}\n${about}`);
        refused++;
      });
      if (!edit) return;
      apply(edit);
      assert.equal(await shown(folder), before, about);
      const [renamed, other] = readFileSync(join(folder, 'app.js'), 'utf8').split('\n').slice(1);
      assert.ok(renamed?.includes('supply') && (other?.includes(MEMBER) || !isFollowable), about);
    });
  }
  context.diagnostic(`${COUNT} apps, ${refused} refused`);
});
