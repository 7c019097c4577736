/** Loads modules into a real injector and watches what reaches the providers. */

import type { IAngularStatic, IModule, auto } from 'angular';
import { STAND_IN } from './sandbox.ts';
import { sourceOf } from './words.ts';

export interface Entry {
  recipe: string;
  name: string;
  dependencies: string[];
  /** What was registered. */
  definition: unknown;
  /** The function that the injector calls for it: a provider's `$get`, or else the definition. */
  builder: unknown;
}

/** A started app. */
export interface Loaded {
  /** By module. */
  entries: Map<string, Entry[]>;
  injector: auto.IInjectorService;
  providerInjector: auto.IInjectorService;
}

/** A module with the fields that AngularJS keeps to itself. */
export interface Module extends IModule {
  _invokeQueue: unknown[][];
  _configBlocks?: unknown[];
  _runBlocks: unknown[];
}

type Registrar = Record<string, (...args: unknown[]) => unknown>;

const PROVIDE_RECIPES = ['provider', 'factory', 'service', 'value', 'constant', 'decorator'];

/** The providers of `ng` that register things, with the recipe of each method. */
const REGISTRARS: Record<string, Record<string, string> | undefined> = {
  $compile: { directive: 'directive', component: 'component' },
  $controller: { register: 'controller' },
  $animate: { register: 'animation' },
};

/** What each of `names`, and each module that they require, registers while an app starts. */
export function registrations(angular: IAngularStatic, names: string[], root: Element): Loaded {
  const entries = new Map<string, Entry[]>();
  const modules = inLoadOrder(angular, ['ng', ...names]);
  let current: Entry[] | undefined;
  const watched: (() => unknown)[] = [];
  let providerInjector!: auto.IInjectorService;
  const annotate = (injectable: unknown) => [...providerInjector.annotate(injectable as never)];

  function watch(registrar: Registrar, method: string, recipe: string) {
    const original = registrar[method];
    if (!original) return;
    registrar[method] = function (this: unknown, name, definition) {
      if (typeof name !== 'string') {
        for (const [key, value] of Object.entries(name as object)) registrar[method]?.call(this, key, value);
        return this;
      }
      const owner = current;
      // How a directive becomes a factory is the compiler's business, but a provider's constructor is the module's.
      if (recipe !== 'provider') current = undefined;
      const result = original.call(this, name, definition);
      current = owner;

      if (recipe === 'provider') {
        for (const pair of Object.entries(REGISTRARS[name] ?? {})) watch(result as Registrar, ...pair);
      }
      const builder = recipe === 'provider' ? (result as { $get: unknown }).$get : definition;
      const isInjected = !['value', 'constant', 'component'].includes(recipe);
      const dependencies = isInjected ? annotate(builder).filter((token) => token !== '$delegate') : [];
      const filter = recipe === 'factory' ? /^(.+)Filter$/.exec(name)?.[1] : undefined;
      owner?.push({ recipe: filter ? 'filter' : recipe, name: filter ?? name, dependencies, definition, builder });
      return result;
    };
    watched.push(() => (registrar[method] = original));
  }

  const start = ($provide: Registrar, $injector: auto.IInjectorService) => {
    providerInjector = $injector;
    $provide.value?.('$rootElement', angular.element(root));
    for (const recipe of PROVIDE_RECIPES) watch($provide, recipe, recipe);
  };
  const enter = (module: Module) => {
    current = entries.get(module.name) ?? [];
    entries.set(module.name, current);
  };
  const runBlocks = new Map(modules.map((module) => [module, module._runBlocks.splice(0)]));
  const steps = modules.flatMap((module) => [() => enter(module), module.name]);
  const injector = angular.injector([['$provide', '$injector', start], ...steps] as never);

  for (const [module, blocks] of runBlocks) {
    enter(module);
    module._runBlocks.push(...blocks);
    for (const block of blocks) {
      try {
        injector.invoke(block as never);
      } catch {
        // Many need a real page, a device or the app's settings. What they registered before that is kept.
      }
    }
  }
  for (const restore of watched) restore();
  for (const entry of [...entries.values()].flat()) {
    if (entry.recipe === 'controller') entry.dependencies = entry.dependencies.filter((name) => injector.has(name));
  }
  // It only adds an attribute to ngMessages' directive. Listed, it would pass for that one.
  const ofAria = entries.get('ngAria')?.filter(({ name }) => name !== 'ngMessages');
  if (ofAria) entries.set('ngAria', ofAria);
  return { entries, injector, providerInjector };
}

/** Whether loading a module only registers: it has no block to run, and no provider that works on another. */
export function isPassive(module: Module, { entries, providerInjector }: Loaded): boolean {
  const actsOnOthers = ({ recipe, definition }: Entry) =>
    recipe === 'decorator' ||
    (recipe === 'provider' &&
      sourceOf(definition) !== '' &&
      providerInjector.annotate(definition as never).some((token) => /Provider$|^\$(provide|injector)$/.test(token)));
  // Before 1.3, config blocks are in the queue.
  const hasConfig =
    module._invokeQueue.some(([target]) => target === '$injector') || Boolean(module._configBlocks?.length);
  const hasBlocks = hasConfig || module._runBlocks.length > 0 || requiredNames(module).length < module.requires.length;
  return !hasBlocks && !entries.get(module.name)?.some(actsOnOthers);
}

export function requiredNames(module: IModule): string[] {
  if (module.requires.includes(STAND_IN as string))
    throw new Error(`${module.name} requires a package that is not in \`needs\``);
  return module.requires.filter((required) => typeof required === 'string');
}

export function inLoadOrder(angular: IAngularStatic, roots: string[]): Module[] {
  const seen = new Set<string>();
  const visit = (name: string): Module[] => {
    if (seen.has(name)) return [];
    seen.add(name);
    const module = angular.module(name) as Module;
    return [...requiredNames(module).flatMap(visit), module];
  };
  return roots.flatMap(visit);
}
