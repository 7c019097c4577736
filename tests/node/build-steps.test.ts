/** With a build step, `check` warns about exactly the functions that the real tool leaves without an annotation. */

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inTemporaryFolder } from '../../benches/apps.ts';
import { check, writeFiles } from './analyzer.ts';
import { babelPlugin, ngAnnotate } from './annotators.ts';

/** Each injected function has one parameter, with a name of its own. */
const ES5 = `
var app = angular.module('app', ['ngRoute', 'ui.router', 'ui.bootstrap'], function (inDefinition) {});
var NAME = 'named', shop = { core: app };
function current() { return app; }
app.run(function (onVariable) {});
shop.core.service('a', function (onProperty) {});
current().service('b', function (onCallResult) {});
app.service(NAME, function (underConstant) {});
app.service({ c: function (inMap) {} });
angular.module('app').value('d', 1).service('e', function (afterValue) {}).decorator('e', function (inDecorator) {});
angular.module('app').info({}).service('f', function (afterUnknownMethod) {});

function Declared(declared) {}
var Assigned = function (assigned) {};
var Alias = Original;
function Original(aliased) {}
var Late;
Late = function (assignedLater) {};
var holder = { Held: function (inObject) {} };
var Compiled = (function () { function Compiled(fromIife) {} return Compiled; })();
app.service('g', Declared).service('h', Assigned).service('i', Alias).service('j', Late);
app.service('k', holder.Held).service('l', Compiled);

app.directive('m', function () { return { controller: function (returned) {} }; });
app.directive('n', function () { var definition = { controller: function (viaVariable) {} }; return definition; });
app.directive('o', outside);
function outside() { return { controller: Outside }; }
function Outside(outsideTheChain) {}
app.directive(NAME, function () { return { controller: function (underConstantDirective) {} }; });
app.component('p', { controller: function (inComponent) {}, template: function (componentTemplate) {} });
var options = { controller: function (inOptions) {} };
app.component('q', options);

app.provider('r', function () { this.$get = function (thisGet) {}; });
app.provider('s', function () { var self = this; self.$get = function (selfGet) {}; });
app.provider('t', function () { var provider = this; provider.$get = function (otherGet) {}; });
app.provider('u', { $get: function (objectGet) {} });

app.config(['$routeProvider', '$stateProvider', '$httpProvider', '$provide',
  function ($routeProvider, $stateProvider, $httpProvider, $provide) {
    $routeProvider
      .when('/a', { controller: function (inRoute) {}, resolve: { a: function (inResolve) {} } })
      .otherwise({ controller: function (inOtherwise) {} });
    var state = { controller: function (inStateVariable) {} };
    $stateProvider.state('a', state).state('b', {
      onEnter: function (onEnter) {},
      views: { main: { controller: function (inView) {} } }
    });
    $httpProvider.interceptors.push(function (pushed) {});
    $httpProvider.interceptors.unshift(function (unshifted) {});
    $provide.factory('v', function (provided) { return 1; });
  }]);
app.config(['$routeProvider', function (routes) { routes.when('/b', { controller: function (onRenamed) {} }); }]);
app.run(['$injector', '$uibModal', function ($injector, $uibModal) {
  $injector.invoke(function (invoked) {});
  $injector.instantiate(function (instantiated) {});
  $uibModal.open({ controller: function (inDialog) {} });
}]);

/* @ngInject */
function Commented(commented) {}
function Prologue(prologue) { 'ngInject'; }
function Referred(markedReference) {}
/* @ngInject */
var marked = { One: function (inMarkedObject) {} };
current().service('w', Commented).service('x', Prologue).service('y', marked.One);
current().service('z', /* @ngInject */ Referred);
app.service('aa', function (optedOut) { 'ngNoInject'; });
`;

const ES2015 = `
class Plain { constructor(inClass) {} }
class Marked { /* @ngInject */ constructor(markedConstructor) {} }
class Mail { $get(classGet) {} }
app.service('ba', Plain).service(NAME + 1, Marked).provider('bb', Mail).factory('bc', (inArrow) => 1);
app.directive('bd', () => ({ controller(inMethod) {} }));
`;

const PAGE = `<html ng-app="app">
<script src="node_modules/angular/angular.js"></script>
<script src="node_modules/angular-route/angular-route.js"></script>
<script src="node_modules/@uirouter/angularjs/release/angular-ui-router.js"></script>
<script src="node_modules/angular-ui-bootstrap/dist/ui-bootstrap-tpls.js"></script>
<script src="app.js"></script>`;

function warnedParameters(source: string, manifest: object = {}): Promise<string[]> {
  return inTemporaryFolder((folder) => {
    writeFiles(
      folder,
      Object.entries({ 'index.html': PAGE, 'app.js': source, 'package.json': JSON.stringify(manifest) }),
    );
    const lines = source.split('\n');
    return check(folder)
      .diagnostics.filter(({ rule }) => rule === 'implicit-annotation')
      .map(({ line, column }) => /\w+/.exec(lines[line - 1]?.slice(column - 1) ?? '')?.[0] ?? '')
      .sort();
  });
}

const TOOLS = [
  ['ng-annotate', ES5, ngAnnotate, { devDependencies: { 'ng-annotate': '*' } }],
  ['the Babel plugin', ES5 + ES2015, babelPlugin, { babel: { plugins: ['angularjs-annotate'] } }],
  [
    'the Babel plugin with explicitOnly',
    ES5 + ES2015,
    (source: string) => babelPlugin(source, true),
    { babel: { plugins: [['angularjs-annotate', { explicitOnly: true }]] } },
  ],
] as const;

for (const [name, source, build, manifest] of TOOLS) {
  test(`the warnings are what ${name} misses`, async () => {
    const missed = await warnedParameters(build(source));
    assert.ok(missed.length > 0 && missed.length < (await warnedParameters(source)).length);
    assert.deepEqual(await warnedParameters(source, manifest), missed);
  });
}
