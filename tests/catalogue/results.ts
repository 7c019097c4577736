/** The objects that AngularJS's services hand out, found by calling them. */

import type { auto } from 'angular';

type Callable = ((...args: unknown[]) => unknown) & Record<string, (...args: unknown[]) => unknown>;

/** How to get each kind of object. `get` gives an object by its name here, or a service. */
const KINDS: Record<string, (get: (name: string) => Callable) => unknown> = {
  ':deferred': (get) => get('$q').defer?.(),
  ':promise': (get) => get(':deferred').promise,
  ':http-promise': (get) => get('$http').get?.('/'),
  ':scope': (get) => get('$rootScope').$new?.(),
  ':cache': (get) => get('$cacheFactory')('sample'),
  ':resource-class': (get) => get('$resource')('/'),
  ':resource': (get) => get(':resource-class').get?.(),
};

const handler = () => undefined;
const calling = (methods: string, ...args: unknown[]) => methods.split(' ').map((method) => ({ method, args }));
const itself = (...args: unknown[]) => [{ method: '', args }];

/** Calls whose result is of one kind whatever the arguments. The empty method is the object itself. */
const CALLS: Record<string, { method: string; args: unknown[] }[] | undefined> = {
  $q: [...itself(handler), ...calling('defer when resolve reject'), ...calling('all race', [])],
  $http: [...itself({ url: '/' }), ...calling('get head delete jsonp post put patch', '/')],
  $timeout: itself(handler),
  $interval: itself(handler, 1000, 1),
  $templateRequest: itself('/', true),
  $rootScope: calling('$new'),
  $cacheFactory: itself('another sample'),
  $resource: itself('/'),
  ':promise': calling('then catch finally', handler),
  ':http-promise': calling('then catch finally success error', handler),
  ':scope': calling('$new'),
  ':resource-class': calling('get save remove delete'),
};

/** Members that hold an object of one of the kinds. */
export const HOLDERS: Record<string, Record<string, string> | undefined> = {
  ':deferred': { promise: ':promise' },
  ':scope': { $root: '$rootScope', $parent: ':scope' },
  ':resource': { $promise: ':promise' },
};

/** One object of each kind that this injector can make, by the kind's name. */
export function samples(injector: auto.IInjectorService): Map<string, object> {
  const made = new Map<string, object>();
  const get = (name: string) => (made.get(name) ?? injector.get(name)) as Callable;
  for (const [kind, make] of Object.entries(KINDS)) {
    try {
      made.set(kind, make(get) as object);
    } catch {
      // Its module is not loaded.
    }
  }
  return made;
}

/** The kind of object that each method of `object` returns, where it is one of `kinds`. */
export function resultKinds(name: string, object: object, kinds: Map<string, object>): Map<string, string> {
  const results = new Map<string, string>();
  for (const { method, args } of CALLS[name] ?? []) {
    const callee: unknown = method === '' ? object : Reflect.get(object, method);
    if (typeof callee !== 'function') continue;
    try {
      const keys = publicKeys(Reflect.apply(callee, object, args) as object);
      const alike = [...kinds].filter(([, sample]) => publicKeys(sample) === keys).map(([kind]) => kind);
      // From 1.6 on, the promise of `$http` looks like any other.
      const kind = name === '$http' ? alike.at(-1) : alike[0];
      if (kind) results.set(method, kind);
    } catch {
      // This release does not take such a call, as with `$q(…)` on 1.2.
    }
  }
  return results;
}

function publicKeys(object: object): string {
  const keys = [];
  for (const key in object) if (!key.startsWith('$$')) keys.push(key);
  return keys.sort().join();
}
