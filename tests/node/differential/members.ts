/** Random apps whose services get their methods in many ways, with calls of methods that they have or lack. */

import { Random } from '../random.ts';

const METHODS = ['fetch', 'store', 'reset', 'count', 'open', 'close', 'flush', 'merge'];
const BUILT_IN: Record<string, string[]> = {
  $q: ['defer', 'race', 'allSettled', 'resolve'],
  $log: ['debug', 'trace'],
  $location: ['hash', 'reload'],
  $cacheFactory: ['info', 'clear'],
};
const NOTHING = 'function () {}';

/** Ways to register a service with these methods. */
const MAKERS: ((name: string, methods: string[]) => string)[] = [
  (name, methods) => `app.factory('${name}', function () { return ${literal(methods)}; });`,
  (name, methods) => `app.factory('${name}', function () { var api = {}; ${assigning('api', methods)} return api; });`,
  (name, methods) => `app.service('${name}', function () { var self = this; ${assigning('self', methods)} });`,
  (name, methods) => `app.value('${name}', ${literal(methods)});`,
  (name, methods) => `app.provider('${name}', { $get: function () { return ${literal(methods)}; } });`,
  (name, methods) => `app.factory('${name}', function () { return Object.create(${literal(methods)}); });`,
  (name, methods) => `app.factory('${name}', function () { return angular.extend({}, ${literal(methods)}); });`,
  (name, methods) =>
    `function Of${name}() {} ${assigning(`Of${name}.prototype`, methods)} app.service('${name}', Of${name});`,
  (name, [first, ...rest]) =>
    `app.service('${name}', class extends (class { ${first}() {} }) { ${rest.map((it) => `${it}() {}`).join(' ')} });`,
];

/** Ways to add a method later. The analysis follows these. */
const ADDERS: ((name: string, method: string) => string)[] = [
  (name, method) => run(name, `it.${method} = ${NOTHING};`),
  (name, method) => run(name, `Object.assign(it, ${literal([method])});`),
  (name, method) => run('$injector', `it.get('${name}').${method} = ${NOTHING};`),
  (name, method) => run(name, `['${method}'].forEach(function (key) { it[key] = ${NOTHING}; });`),
  (name, method) => decorator(name, `it.${method} = ${NOTHING}; return it;`),
];

/** Ways that hide what is added, after which the analysis may stay silent but must not be wrong. */
const HIDERS: ((name: string, method: string) => string)[] = [
  (name, method) => run(name, `it[JSON.parse('"${method}"')] = ${NOTHING};`),
  (name, method) => run(name, `new Map([[1, it]]).forEach(function (kept) { kept.${method} = ${NOTHING}; });`),
  (name, method) => run(name, `Reflect.set(it, '${method}', ${NOTHING});`),
  (name, method) => run(name, `var all = [it]; all[Date.now() * 0][unescape('${method}')] = ${NOTHING};`),
  (name, method) => run('$injector', `it.get(unescape('${name}')).${method} = ${NOTHING};`),
  (name, method) => run(name, `(function () { this[unescape('${method}')] = ${NOTHING}; }).call(it);`),
  (name, method) => run(name, `Object.defineProperty(it, unescape('${method}'), { value: ${NOTHING} });`),
  (name, method) => decorator(name, `return Object.assign(Object.create(it), ${literal([method])});`),
];

/** Ways to call a method. Those that ask first never throw. */
const CALLERS: ((name: string, method: string) => string)[] = [
  (name, method) => `['${name}', function (service) { return function () { service.${method}(); }; }]`,
  (name, method) => `['$injector', function (from) { return () => from.get('${name}').${method}(); }]`,
  (name, method) =>
    `['${name}', function (given) { var kept = given; return function () { kept.${method}(); }; }]`,
  (name, method) => `['${name}', function (optional) { return function () { optional.${method}?.(); }; }]`,
];

export interface MemberApp {
  /** Each probe stands on a line of its own, which has its name. */
  script: string;
  /** Factories that give a function, which makes one call. */
  probes: { name: string; line: number; mustBeFound: boolean }[];
}

export function generateMembers(seed: number): MemberApp {
  const random = new Random(seed);
  const lines = ["var app = angular.module('app', []);"];
  const own = ['basket', 'ledger', 'mailer'];
  for (const name of own) {
    lines.push(random.pick(MAKERS)(name, random.shuffled(METHODS).slice(0, 1 + random.below(5))));
  }
  const names = [...own, ...own, ...Object.keys(BUILT_IN)];
  const methodOf = (name: string) => random.pick(BUILT_IN[name] ?? METHODS);
  const hides = random.chance(0.4);
  for (let count = random.below(5); count > 0; count--) {
    const name = random.pick(names);
    lines.push(random.pick(hides ? HIDERS : ADDERS)(name, methodOf(name)));
  }
  const probes = Array.from({ length: 8 }, (_, index) => {
    const name = random.pick(names);
    const method = methodOf(name);
    // A name in a string may be what a test for the member asks about.
    const isSpelled = lines.some((line) => line.includes(`'${method}'`));
    lines.push(`app.factory('probe${index}', ${random.pick(CALLERS)(name, method)});`);
    return { name: `probe${index}`, line: lines.length, mustBeFound: !hides && !isSpelled };
  });
  return { script: `${lines.join('\n')}\n`, probes };
}

function literal(methods: string[]): string {
  return `{ ${methods.map((method) => `${method}: ${NOTHING}`).join(', ')} }`;
}

function assigning(target: string, methods: string[]): string {
  return methods.map((method) => `${target}.${method} = ${NOTHING};`).join(' ');
}

function run(name: string, body: string): string {
  return `app.run(['${name}', function (it) { ${body} }]);`;
}

function decorator(name: string, body: string): string {
  return `app.decorator('${name}', ['$delegate', function (it) { ${body} }]);`;
}
