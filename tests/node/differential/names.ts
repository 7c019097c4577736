/** Random apps with directives, states and services, and lines of markup and code that use them rightly or wrongly. */

import { Random } from '../random.ts';

const DIRECTIVES = ['alpha', 'bravo', 'delta', 'hotel'];
const STATES = ['shop', 'shop.cart', 'shop.cart.items', 'help', 'help.topic'];
const SERVICES = ['basket', 'ledger', '$q', '$timeout'];
const EXPRESSION_ATTRIBUTES = ['ng-if', 'ng-show', 'ng-class', 'ng-click', 'ng-bind', 'ng-init', 'ng-disabled'];
const EXPRESSIONS = [
  'a.b[0] + f(1, 2)',
  'a ? b : c | json',
  '{ a: b, c }',
  'a = b = 1; c',
  '!a === -1',
  'a b',
  'f(a',
  'a === 1 || a = 2',
  'typeof a',
  'a => b',
  'a.0',
  "'a",
  'a++',
  '{ a b }',
];
const LOOPS = ['a in b', '(k, v) in b track by k', 'a in b | limitTo:2 as c', 'a of b', 'a.b in c', 'a in b c'];

export interface NamesApp {
  script: string;
  /** One element on each line. */
  markup: string[];
  /** Factories that give a function, each on a line of its own. */
  probes: { name: string; line: number }[];
}

export function generateNames(seed: number): NamesApp {
  const random = new Random(seed);
  const lines = [
    "var app = angular.module('app', ['ui.router']);",
    "app.factory('basket', function () { return {}; }).service('ledger', function () {});",
    random.pick(['', '', 'var basket = {};', 'window.ledger = {};']),
    ...DIRECTIVES.map((name) => `app.directive('${name}', function () { return ${definition(random, name)}; });`),
    `app.config(['$stateProvider', function (states) { ${states(random)} }]);`,
  ];
  const probes = Array.from({ length: 4 }, (_, index) => {
    lines.push(`app.factory('probe${index}', ${probe(random)});`);
    return { name: `probe${index}`, line: lines.length };
  });
  return { script: `${lines.join('\n')}\n`, markup: Array.from({ length: 10 }, () => element(random)), probes };
}

function definition(random: Random, name: string): string {
  const other = random.pick(DIRECTIVES.filter((it) => it !== name));
  const required = `'${random.pick(['', '^', '^^', '?', '?^'])}${other}'`;
  const options = [
    'controller: function () {}',
    random.pick(['', '', 'scope: true', 'scope: {}']),
    random.pick(['', '', '', "template: '<i></i>'"]),
    random.pick(['', '', 'priority: 1']),
    random.pick(['', `require: ${required}`, `require: [${required}]`, `require: { other: ${required} }`]),
    random.pick(['', 'link: function () {}', 'link: { pre: function () {} }']),
    random.pick(['', 'bindToController: true, controllerAs: "own"']),
  ];
  return `{ ${options.filter(Boolean).join(', ')} }`;
}

/** Each state is registered only if its parent is. */
function states(random: Random): string {
  const dropped = random.pick(STATES);
  const kept = STATES.filter((name) => !name.startsWith(dropped));
  const registration = (name: string) => {
    const options = `abstract: ${random.chance(0.25)}`;
    return random.pick([`states.state('${name}', { ${options} });`, `states.state({ name: '${name}', ${options} });`]);
  };
  return kept.map(registration).join(' ');
}

function probe(random: Random): string {
  const [given, used] = [random.pick(SERVICES), random.pick(SERVICES)];
  const state = random.pick(STATES);
  return random.pick([
    `['${given}', function (${given}) { return function () { return [${used}]; }; }]`,
    `['$injector', function (from) { var ${given} = from.get('${given}'); return () => [${used}]; }]`,
    `['$state', function (router) { return function () { router.go('${state}'); }; }]`,
    `['$state', function (router) { var to = '${state}'; return function () { router.go(to, {}); }; }]`,
  ]);
}

function element(random: Random): string {
  const some = () => random.shuffled(DIRECTIVES).slice(0, 1 + random.below(2));
  const parameters = random.pick(['', '', '({ a: 1 })', '({ a: 1 }, {})', '({ a: 1 }']);
  return random.pick([
    () => `<div ${some().join(' ')}></div>`,
    () => `<div ${some().join(' ')}><p ${some().join(' ')}></p></div>`,
    () => `<div><p ${random.pick(EXPRESSION_ATTRIBUTES)}="${random.pick(EXPRESSIONS)}"></p></div>`,
    () => `<div>{{ ${random.pick(EXPRESSIONS)} }}</div>`,
    () => `<div><p ng-repeat="${random.pick(LOOPS)}"></p></div>`,
    () => `<a ui-sref="${random.pick(STATES)}${parameters}">Go</a>`,
  ])();
}
