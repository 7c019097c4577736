/** Without all that `unused` lists, an app shows on the real AngularJS what it showed before, on every route. */

import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { folderApp, inCopy } from '../../benches/apps.ts';
import { check, writeFiles } from './analyzer.ts';
import { bootPage } from './browser.ts';
import { remove, unusedIn } from './removal.ts';

const ROOT = join(import.meta.dirname, '../..');

interface Case {
  workspace: string;
  /** Dead code, and live code that is reached in roundabout ways. A pair is a text in the file and what follows it. */
  additions: Record<string, string | [after: string, text: string]>;
  /** Each with some of the text that it shows. */
  routes: Record<string, string>;
  unused: string[];
}

const CASES: Case[] = [
  {
    workspace: 'lending-library',
    additions: {
      'index.html': [
        'loan-badge.js"></script>',
        '<script src="app/fines.js"></script><script src="app/desk.js"></script>',
      ],
      'app/app.js': ["'ngRoute',", "'library.fines', 'library.desk',"],
      'app/fines.js': `angular.module('library.fines', [])
        .factory('fines', function (ledger) { return ledger; })
        .factory('ledger', function ($injector) { return { due: function () { return $injector.get('fines'); } }; })
        .component('fineList', { templateUrl: 'app/fine-list.html' });`,
      'app/fine-list.html': '<p ng-repeat="fine in $ctrl.all">{{ fine | pence }}</p>',
      'app/desk.js': `var KIND = 'paper';
        function OldDesk() {}
        angular.module('library.desk', [])
          .value({ oldHours: 1, hours: '9 to 5' })
          .controller('OldDesk', OldDesk)
          .filter('pence', function () { return String; })
          .filter('loud', function () { return function (text) { return text + '!'; }; })
          .value('paperSlip', 'slip')
          .decorator('hours', function ($delegate) { return 'open ' + $delegate; })
          .directive('deskSign', function () { return { restrict: 'C', template: 'sign' }; })
          .directive('deskBell', function () { return { template: 'bell' }; })
          .directive('deskTop', function ($compile) {
            return function (scope, element) { element.append($compile('<desk-' + 'bell/>')(scope)); };
          })
          .controller('Desk', function ($scope, $injector, $filter, hours) {
            $scope.part = 'front';
            $scope.text = $filter('loud')($injector.get(KIND + 'Slip')) + hours;
          })
          .config(function ($routeProvider) {
            $routeProvider.when('/desk', { controller: 'Desk', templateUrl: 'app/desk.html' });
          });`,
      'app/desk.html': `{{ text }} <p desk-top></p> <p ng-include="'app/desk-' + part + '.html'"></p>`,
      'app/desk-front.html': '<i class="desk-sign" ng-if="true"></i>',
    },
    routes: { '/books': 'on the shelf', '/books/persuasion': 'Jane Austen', '/desk': 'slip!open 9 to 5 bell sign' },
    unused: [
      ...['oldHours', 'OldDesk', 'pence', 'app/fine-list.html'],
      ...['library.fines', 'fines', 'ledger', 'fineList'],
    ],
  },
  {
    workspace: 'greenhouse',
    additions: {
      'src/main.ts': ["'./routes';", "import './climate/frost';"],
      'src/climate/frost.ts': `import angular from 'angular';
        import './climate.module';
        export class FrostAlarm { static $inject = ['FROST_BELOW']; constructor(public below: number) {} }
        const frostPanel = { template: '<p>{{ 1 | celsius }}</p>' };
        angular.module('greenhouse.climate')
          .constant('FROST_BELOW', 2)
          .service('frostAlarm', FrostAlarm)
          .component('frostPanel', frostPanel);`,
      'src/beds/old-list.html': '<a ng-repeat="bed in $ctrl.beds"></a>',
    },
    routes: { '/beds': 'Tomatoes', '/beds/Tomatoes': 'Open the vents' },
    unused: ['src/beds/old-list.html', 'FROST_BELOW', 'frostAlarm', 'frostPanel'],
  },
];

function bundle(folder: string): Record<string, string> {
  const entryPoints = [join(folder, 'src/main.ts')].filter(existsSync);
  const nodePaths = [join(ROOT, 'node_modules')];
  const { outputFiles } = buildSync({
    entryPoints,
    nodePaths,
    bundle: true,
    loader: { '.html': 'text' },
    write: false,
  });
  return { 'dist/main.js': outputFiles[0]?.text ?? '' };
}

/** The page's text on each route, once that has shown what it should. */
async function shown(folder: string, routes: Case['routes']): Promise<string[]> {
  const { window, errors } = bootPage(join(folder, 'index.html'), { built: bundle(folder) });
  const text = () => window.document.body.textContent.replace(/\s+/g, ' ').trim();
  const texts: string[] = [];
  try {
    for (const [route, expected] of Object.entries(routes)) {
      window.location.hash = `#!${route}`;
      // The simulated browser does all its work in timers, so a number of their turns is enough on any machine.
      for (let turn = 0; turn < 50; turn++) await new Promise((resolve) => window.setTimeout(resolve));
      assert.deepEqual(errors, []);
      assert.ok(text().includes(expected), `${route} shows ${text()}`);
      texts.push(text());
    }
    return texts;
  } finally {
    window.close();
  }
}

for (const { workspace, additions, routes, unused } of CASES) {
  test(`${workspace} shows every route without its unused code`, () =>
    inCopy(folderApp(join(ROOT, 'test-workspaces', workspace)), async (folder) => {
      assert.deepEqual(unusedIn(folder).unused, []);
      for (const [file, addition] of Object.entries(additions)) {
        const extended = ([after, text]: string[]) =>
          readFileSync(join(folder, file), 'utf8').replace(after ?? '', `$&\n${text}`);
        writeFiles(folder, [[file, typeof addition === 'string' ? addition : extended(addition)]]);
      }
      const before = await shown(folder, routes);

      const entries = unusedIn(folder).unused;
      const names = entries.map(({ name }) => name);
      assert.deepEqual(names, unused);
      remove(folder, entries);
      assert.deepEqual(await shown(folder, routes), before);
      // A module's file can go once nothing requires the module.
      remove(folder, unusedIn(folder).unused);

      assert.deepEqual(await shown(folder, routes), before);
      assert.deepEqual(unusedIn(folder).unused, []);
      assert.ok(check(folder).diagnostics.every(({ rule }) => rule === 'implicit-annotation'));
    }));
}
