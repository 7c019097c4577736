/** Builds each directive's definition and writes down what markup must know of it. */

import type { Entry, Loaded } from './registrations.ts';
import { captures, isIdentifier, line, sourceOf } from './words.ts';

type Definition = Record<string, unknown>;

/** The lines for a module's directives and components. Where a definition names no `restrict`, it is `restrict`. */
export function directiveLines(module: string, loaded: Loaded, restrict: string): string[] {
  const entries = loaded.entries.get(module) ?? [];
  const lines = entries.flatMap((entry) => {
    if (entry.recipe !== 'directive' && entry.recipe !== 'component') return [];
    const definition = definitionOf(entry, loaded);
    const facts = definition
      ? [...declared({ restrict, ...definition }), ...used(entry, definition, loaded)]
      : ['unread'];
    return [line('directive', entry.name, module, ...facts)];
  });
  return [...new Set(lines)];
}

function definitionOf({ recipe, definition }: Entry, { injector }: Loaded): Definition | undefined {
  if (recipe === 'component') {
    const { bindings, controllerAs, ...options } = definition as Definition;
    const alias = controllerAs ?? aliasIn(options.controller) ?? '$ctrl';
    const { controller = true, template, templateUrl, transclude, require } = options;
    const shared = { controller, template, templateUrl, transclude, require };
    return { ...shared, restrict: 'E', scope: {}, bindToController: bindings, controllerAs: alias };
  }
  try {
    const built: unknown = injector.invoke(definition as never);
    if (typeof built === 'function') return { link: built };
    if (!isObject(built)) return undefined;
    // A class may keep its options on its prototype.
    const flat: Definition = {};
    for (const key of OPTIONS) if (built[key] !== undefined) flat[key] = built[key];
    return flat;
  } catch {
    // It needs a real page, a device or the app's settings.
    return undefined;
  }
}

const OPTIONS = (
  'restrict scope bindToController require priority terminal multiElement replace transclude template templateUrl ' +
  'controller controllerAs compile link'
).split(' ');

function declared(definition: Definition): string[] {
  const { restrict, scope, bindToController, transclude, priority, controller } = definition;
  const alias = definition.controllerAs ?? aliasIn(controller);
  const onController = isObject(bindToController) ? bindToController : bindToController ? scope : undefined;
  const flags = {
    terminal: definition.terminal,
    'multi-element': definition.multiElement,
    replace: definition.replace,
    template: definition.template || definition.templateUrl,
    controller,
  };
  return [
    `restrict=${String(restrict).replace(/[^EACM]/g, '')}`,
    ...(scope ? [`scope=${isObject(scope) ? 'isolate' : 'child'}`] : []),
    ...(typeof priority === 'number' && Math.trunc(priority) !== 0 ? [`priority=${clamped(priority)}`] : []),
    ...(transclude ? [`transclude=${transclude === 'element' ? 'element' : 'content'}`] : []),
    ...Object.entries(flags).flatMap(([flag, value]) => (value ? [flag] : [])),
    ...(typeof alias === 'string' && isIdentifier(alias) ? [`as=${alias}`] : []),
    ...requiredControllers(definition.require).map((required) => `require=${required}`),
    ...pairs(transclude).map((pair) => `slot=${pair}`),
    ...pairs(onController === scope ? undefined : scope).map((pair) => `bind=${pair}`),
    ...pairs(onController).map((pair) => `bind-controller=${pair}`),
  ];
}

/** What its code visibly does with the attributes and the scope. Minified code shows none of it. */
function used(entry: Entry, definition: Definition, { entries }: Loaded): string[] {
  const { controller, compile, link } = definition;
  const name = typeof controller === 'string' ? controller.split(' ')[0] : undefined;
  const named = name && [...entries.values()].flat().find((it) => it.recipe === 'controller' && it.name === name);
  const code = [entry.definition, named ? named.definition : controller, compile, link].map(sourceOf).join('\n');
  const attributes = captures(code, /[aA]ttr(?:s|ibutes)?(?:\.\$observe\(\s*['"]|\[['"]|\.(?![\w$]+\())([a-z]\w*)/g);
  const members = captures(code, /[sS]cope\.([A-Za-z_$][\w$]*)\s*=(?!=)/g);
  const lists = { reads: attributes, sets: members };
  return Object.entries(lists).flatMap(([key, names]) => (names.length > 0 ? [`${key}=${names.join(',')}`] : []));
}

function requiredControllers(require: unknown): string[] {
  const isByName = isObject(require) && !Array.isArray(require);
  // In an object, a bare prefix such as `^` requires the controller that its key names.
  const all = isByName
    ? Object.entries(require).map(([key, value]) => (/^[?^]*$/.test(String(value)) ? `${String(value)}${key}` : value))
    : [require].flat();
  return all.filter((it): it is string => typeof it === 'string' && /^\S+$/.test(it));
}

function pairs(table: unknown): string[] {
  const texts = Object.entries(isObject(table) ? table : {}).filter(([, value]) => typeof value === 'string');
  return texts.map(([key, value]) => `${key}:${String(value)}`.replace(/\s/g, ''));
}

function aliasIn(controller: unknown): string | undefined {
  return typeof controller === 'string' ? /\sas\s+([\w$]+)/.exec(controller)?.[1] : undefined;
}

function clamped(priority: number): number {
  return Math.trunc(Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, priority)));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
