/** Random apps that pass two objects with a member of the same name through scripts and markup. */

import { Random } from '../random.ts';

export interface ObjectApp {
  files: Record<string, string>;
  /** No step hides an object, so a rename must be carried out. */
  isFollowable: boolean;
}

export const MEMBER = 'stock';

const MAKERS = [
  (n: number) => `factory('store${n}', function () { return { ${MEMBER}: function () { return 'got${n}'; } }; })`,
  (n: number) => `service('store${n}', function () { this.${MEMBER} = function () { return 'got${n}'; }; })`,
  (n: number) => `service('store${n}', class { ${MEMBER}() { return 'got${n}'; } })`,
  (n: number) => `value('store${n}', { ${MEMBER}: () => 'got${n}' })`,
];

const PASSES = [
  (it: string) => `(function (given) { return given; })(${it})`,
  (it: string) => `({ outer: { inner: ${it} } }).outer.inner`,
  (it: string) => `[${it}].filter(function (item) { return item; })[0]`,
  (it: string) => `[${it}].map((item) => ({ item }))[0].item`,
  (it: string) => `angular.extend({}, { copied: ${it} }).copied`,
  (it: string) => `Object.create(${it})`,
  (it: string) => `new (class { constructor(it) { this.it = it; } open() { return this.it; } })(${it}).open()`,
  (it: string) => `(({ part }) => part)({ part: ${it} })`,
  (it: string) => `(null || ${it})`,
];

const HIDING_PASSES = [
  (it: string) => `({ key: ${it} })['KEY'.toLowerCase()]`,
  (it: string) => `new Map([[1, ${it}]]).get(1)`,
  (it: string) => `angular.element('<p></p>').data('kept', ${it}).data('kept')`,
  (it: string) => `(($scope.$on('sent', (event, sent) => (event.sent = sent))), $scope.$emit('sent', ${it}).sent)`,
];

const PUBLISHERS = [
  (name: string, it: string) => `$scope.${name} = ${it};`,
  (name: string, it: string) => `$rootScope.${name} = ${it};`,
  (name: string, it: string) => `angular.extend($scope, { ${name}: ${it} });`,
  (name: string, it: string) => `$q.when(${it}).then(function (value) { $scope.${name} = value; });`,
];

/** Markup that takes the object at `path`, and has `inner` show it from wherever it has put it. */
type Carrier = (path: string, inner: (path: string) => string, id: string, code: string[]) => string;

const CARRIERS: Carrier[] = [
  (path, inner, id) => `<div ng-repeat="${id} in [${path}]">${inner(id)}</div>`,
  (path, inner, id) => `<div ng-if="${path}"><div ng-init="${id} = ${path}">${inner(id)}</div></div>`,
  (path, inner, id) => `<div ng-if="${path}" ng-init="${id} = ${path}"><p ng-if="1"></p>${inner(`this.${id}`)}</div>`,
  (path, inner) => `<div ng-if="true">${inner(path.startsWith('this.') ? path : `$parent.${path}`)}</div>`,
  (path, inner, id, code) => {
    code.push(`component('${id}', { bindings: { given: '<' }, template: \`${inner('$ctrl.given')}\` })`);
    return `<${id} given="${path}"></${id}>`;
  },
  (path, inner, id, code) => {
    code.push(`directive('${id}', () => ({ scope: { both: '=' }, template: \`${inner('both')}\` }))`);
    return `<${id} both="${path}"></${id}>`;
  },
  (path, inner, id, code) => {
    const template = `{{ $ctrl.tell({ local: $ctrl.given }) }}`;
    code.push(`component('${id}', { bindings: { given: '<', tell: '&' }, template: '${template}' })`);
    return `<${id} given="${path}" tell="local.${MEMBER}()"></${id}>${inner(path)}`;
  },
  (path, inner, id, code) => {
    const template = inner('$ctrl.owner.given');
    code.push(`component('${id}', { bindings: { given: '<' }, transclude: true, template: '<ng-transclude/>' })`);
    code.push(`component('${id}Part', { require: { owner: '^${id}' }, template: \`${template}\` })`);
    return `<${id} given="${path}"><${id}-part></${id}-part></${id}>`;
  },
];

export function generateObjects(seed: number): ObjectApp {
  const random = new Random(seed);
  const isFollowable = random.chance(0.75);
  const passes = isFollowable ? PASSES : [...PASSES, ...HIDING_PASSES, ...HIDING_PASSES];
  const code = [0, 1].map((n) => random.pick(MAKERS)(n));
  let carried = 0;
  const carry = (path: string, steps: number): string =>
    steps === 0
      ? `{{ ${path}.${MEMBER}() }}`
      : random.pick(CARRIERS)(path, (next) => carry(next, steps - 1), `step${carried++}`, code);

  const sections = [0, 1].map((n) => {
    let value = `store${n}`;
    for (let steps = random.below(4); steps > 0; steps--) value = random.pick(passes)(value);
    const body = random.pick(PUBLISHERS)(`shown${n}`, value);
    code.push(`controller('Part${n}', function ($scope, $rootScope, $q, store${n}) { ${body} })`);
    return `<section ng-controller="Part${n}">${carry(`shown${n}`, random.below(4))}</section>`;
  });
  const scripts = ['node_modules/angular/angular.js', 'app.js'].map((path) => `<script src="${path}"></script>`);
  const files = {
    'index.html': ['<html ng-app="app"><body>', ...sections, ...scripts, '</body></html>'].join('\n'),
    'app.js': `${["angular.module('app', [])", ...code].join('\n  .')};`,
  };
  return { files, isFollowable };
}
