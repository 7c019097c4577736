/** An app that fails when minified and strict works so after `check --fix`. */

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { inTemporaryFolder } from '../../benches/apps.ts';
import { unpacked } from '../catalogue/registry.ts';
import { writeFiles } from './analyzer.ts';
import { assertRoundTrip } from './round-trip.ts';

/** Throws unless a function got what its parameter's name asked for. */
const EXPECT = `window.expect = function (value, member) {
  if (!value || !(member in value)) throw new Error('wrong injection: no ' + member);
  return {};
};`;

const APPS: Record<string, Record<string, string>> = {
  'the methods of a module': {
    'app.js': `
      angular.module('app', [function ($provide) { $provide.value('early', { on: 1 }); }], function ($injector) {})
        .config(function ($logProvider) { expect($logProvider, 'debugEnabled'); })
        .run(function (early, $timeout) { expect(early, 'on'); expect($timeout, 'cancel'); })
        .factory('stock', function (_$http_) { return expect(_$http_, 'get'); })
        .decorator('stock', function ($delegate, $log) { expect($log, 'warn'); return $delegate; })
        .service('till', function (stock, $q) { expect($q, 'defer'); })
        .controller('Shop', function ($scope, till) { expect($scope, '$watch'); })
        .filter('price', function ($locale) { expect($locale, 'id'); return String; })
        .directive('badge', function ($document) { expect($document, 'find'); return {}; })
        .animation('.fade', function ($window) { return expect($window, 'document'); });`,
  },
  'functions that are not injected': {
    'app.js': `
      angular.module('app', [])
        .constant('double', function (number) { return number * 2; })
        .directive('label', function () {
          return { template: function (element) { return ''; }, link: function (scope) { expect(scope, '$id'); } };
        })
        .run(function (double) { if (double(2) !== 4) throw new Error('the constant was changed'); });`,
  },
  'functions inside other things': {
    'app.js': `
      angular.module('app', [])
        .provider('mail', function ($httpProvider) {
          $httpProvider.interceptors.push(function ($log) { return expect($log, 'warn'); });
          this.$get = function ($q) { return expect($q, 'defer'); };
        })
        .provider('post', { $get($log) { return expect($log, 'warn'); } })
        .directive('panel', function () {
          var panel = { controller: function ($attrs) { expect($attrs, '$observe'); } };
          return panel;
        })
        .component('userCard', {
          template: function ($element) { expect($element, 'attr'); return '<p></p>'; },
          controller: class { constructor($scope) { expect($scope, '$watch'); } }
        })
        .run(function ($injector) {
          $injector.invoke(report, null, { row: { id: 1 } });
          function report(row, $log) { expect(row, 'id'); expect($log, 'warn'); }
        });`,
  },
  'functions and classes by reference': {
    'classes.js': `
      class Store { constructor($http) { expect($http, 'get'); } }
      class CachedStore extends Store { constructor($cacheFactory, $http) { super($http); expect($cacheFactory, 'info'); } }
      class Screen { constructor($scope) { this.scope = $scope; } }
      class Blank extends Screen { constructor() { super(null); } }
      class Clock { $get($interval) { return expect($interval, 'cancel'); } }`,
    'app.js': `
      (function () {
        var start = function ($log) { expect($log, 'warn'); }
        angular.module('app', []).run(start).factory('queue', queue).factory('later', $q => expect($q, 'defer'))
          .service('store', Store).service('cached', CachedStore).controller('Screen', Screen).service('blank', Blank)
          .provider('clock', Clock)
        function queue($q) { return expect($q, 'defer'); }
      })()`,
  },
  'an annotation after a return': {
    'app.js': `
      angular.module('app', []).directive('hint', function () {
        return { controller: Hint };
        function Hint($element) { expect($element, 'attr'); }
        Hint.$inject = ['$element'];
      });`,
  },
  'a helper that needs the function itself': {
    'app.js': `
      var app = angular.module('app', []);
      function model(name, Model) {
        Model.prototype.kind = name;
        app.service(name, Model);
      }
      model('user', function ($http) { expect($http, 'get'); expect(this, 'kind'); });`,
  },
  routes: {
    'app.js': `
      angular.module('app', ['ngRoute']).config(function ($routeProvider) {
        $routeProvider.when('/order/:id', {
          template: function (params) { expect(params, 'id'); return '<p></p>'; },
          controller: function (order, $scope) { expect(order, 'total'); expect($scope, '$watch'); },
          resolve: { order($q) { return $q.when({ total: 1 }); } }
        });
      });`,
  },
  'an annotation that is too short': {
    'app.js': `
      angular.module('app', [])
        .run(function ($q) {})
        .run(['$q', function ($q, $log) { expect($log, 'warn'); }]);`,
  },
  'modules whose build step is dropped': {
    'package.json': '{ "babel": { "plugins": ["angularjs-annotate"] } }',
    'marked.js': `export function marked($q) { 'ngInject'; return expect($q, 'defer'); }`,
    'nameless.js': `export default function ($log) { return expect($log, 'warn'); }`,
    'arrow.js': `export default ($http) => expect($http, 'get')`,
    'typed.ts': `export default class { constructor(private $q: object) { expect(this.$q, 'defer'); } }`,
    'main.js': `
      import angular from 'angular';
      import { marked } from './marked';
      import nameless from './nameless';
      import arrow from './arrow';
      import Typed from './typed';
      angular.module('app', []).factory('a', marked).factory('b', nameless).factory('c', arrow).service('d', Typed)
        .run(($timeout) => expect($timeout, 'cancel'));`,
  },
};

function page(files: string[]): string {
  const libraries = ['node_modules/angular/angular.js', 'node_modules/angular-route/angular-route.js'];
  const scripts = files.includes('main.js') ? ['dist/main.js'] : [...libraries, ...files];
  const tags = scripts.map((script) => `<script src="${script}"></script>`);
  return `<html ng-app="app"><body><div ng-view></div><script>${EXPECT}</script>${tags.join('\n')}</body></html>`;
}

const options = { timeout: 300_000 };

for (const [name, files] of Object.entries(APPS)) {
  test(name, options, () =>
    inTemporaryFolder((folder) => {
      writeFiles(folder, [...Object.entries(files), ['index.html', page(Object.keys(files))]]);
      return assertRoundTrip(folder);
    }),
  );
}

test('the lending-library workspace', options, () =>
  inTemporaryFolder((folder) => {
    cpSync(join(import.meta.dirname, '../../test-workspaces/lending-library'), folder, { recursive: true });
    return assertRoundTrip(folder);
  }),
);

test('maildev 2.1.0', options, () =>
  inTemporaryFolder((folder) => {
    cpSync(unpacked('maildev', '2.1.0'), folder, { recursive: true });
    // It ships AngularJS 1.2, which has no strict mode, and calls `$http().success`, which 1.6 removed.
    for (const name of ['angular', 'angular-cookies', 'angular-resource', 'angular-route', 'angular-sanitize']) {
      cpSync(join(unpacked(name, '1.5.11'), `${name}.min.js`), join(folder, 'app/components', name, `${name}.min.js`));
    }
    // There is no mail server to connect to, and no canvas to draw the icon on.
    const standIns = `window.io = () => ({ on() {} });
      HTMLCanvasElement.prototype.getContext = () => new Proxy({}, { get: () => () => {} });
      HTMLCanvasElement.prototype.toDataURL = () => '';`;
    writeFiles(folder, [['app/components/socket.io/socket.io.min.js', standIns]]);
    return assertRoundTrip(join(folder, 'app'), folder);
  }),
);
