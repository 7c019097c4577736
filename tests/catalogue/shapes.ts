/** Builds each service and writes down its members. */

import { isCompleteInAngularJs, looksComplete, possibleMethods } from './completeness.ts';
import { isLibraryObject, membersOf, parameterList } from './members.ts';
import type { Entry, Loaded } from './registrations.ts';
import { HOLDERS, resultKinds, samples } from './results.ts';
import type { Sandbox } from './sandbox.ts';
import { captures, line } from './words.ts';

/** A table with more keys is data, such as country codes. */
const MOST_MEMBERS = 150;

const SERVICE_RECIPES = ['provider', 'factory', 'service', 'value', 'constant'];

export interface Subject {
  sandbox: Sandbox;
  loaded: Loaded;
  /** The package's own modules. */
  modules: string[];
  /** The text of its scripts. */
  code: string;
  /** `mocks` replace services in ways that depend on which of their modules a spec loads. */
  origin: 'angularjs' | 'mocks' | 'other';
  /** The members that each object has without those modules. */
  before: Map<string, Set<string>>;
}

/** The names of the members of every object that an injector has. */
export function memberNames(loaded: Loaded): Map<string, Set<string>> {
  const objects = objectsOf(loaded, samples(loaded.injector));
  return new Map([...objects].map(([name, object]) => [name, new Set(membersOf(object).keys())]));
}

/** A `shape` line for each object of the package, and an `adds` line for each other object that it changes. */
export function shapeLines(subject: Subject): string[] {
  const { loaded, modules, before, origin } = subject;
  const own = modules.flatMap((module) => loaded.entries.get(module) ?? []);
  const entriesOf = (name: string) => own.filter((entry) => isService(entry) && namesOf(entry).includes(name));
  const kinds = samples(loaded.injector);
  const objects = objectsOf(loaded, kinds);
  const trusted: Entry[] = [];
  const lines = [...objects].flatMap(([name, object]) => {
    const members = membersOf(object);
    const entries = entriesOf(name);
    const known = before.get(name);
    const isOwn = entries.length > 0 || (origin === 'angularjs' && !known);
    const results = origin === 'angularjs' ? resultKinds(name, object, kinds) : new Map<string, string>();
    const words = (names: string[]) =>
      names.map((key) => memberWord(key, members.get(key), results.get(key) ?? HOLDERS[name]?.[key]));
    if (!isOwn) {
      const added = [...members.keys()].filter((key) => known && !known.has(key) && !key.startsWith('$$'));
      return added.length > 0 ? [line('adds', name, origin === 'mocks' ? 'open' : 'complete', ...words(added))] : [];
    }
    if (members.size > MOST_MEMBERS) return [line('shape', name, 'open')];
    const isComplete = judge(subject, name, object, members, entries);
    if (isComplete) trusted.push(...entries);
    const call = typeof object === 'function' ? [memberWord('', object, results.get(''))] : [];
    const later = assignedLater(subject.code, name).filter((key) => !members.has(key));
    return [line('shape', name, isComplete ? 'complete' : 'open', ...call, ...words([...members.keys(), ...later]))];
  });

  // What it replaces or decorates with something that could not be looked at may have any member.
  const changed = own.filter((entry) => isService(entry) || entry.recipe === 'decorator').map(({ name }) => name);
  const unseen = [...new Set(changed)].filter((name) => before.has(name) && (origin === 'mocks' || !objects.has(name)));
  const possible =
    origin === 'other' && trusted.length > 0 ? possibleMethods(subject.code, trusted.flatMap(buildersOf)) : [];
  return [
    ...lines,
    ...unseen.map((name) => line('adds', name, 'open')),
    ...(possible.length > 0 ? [line('assigns', ...possible)] : []),
  ];
}

function judge(
  subject: Subject,
  name: string,
  object: object,
  members: Map<string, unknown>,
  entries: Entry[],
): boolean {
  const { origin, sandbox } = subject;
  if (origin !== 'other') return origin === 'angularjs' && isCompleteInAngularJs(name, members, object);
  const isGiven = entries.some(({ recipe }) => recipe === 'value' || recipe === 'constant');
  // Any script may add to a global, and a stand-in hides what the real library would have added.
  if (isGiven || sandbox.isGlobal(object) || sandbox.hasUsedStandIn) return false;
  return looksComplete(members, object, entries.flatMap(buildersOf));
}

/** Every service, provider and sample that can be built, by the name that it is injected by. */
function objectsOf({ entries, injector, providerInjector }: Loaded, kinds: Map<string, object>): Map<string, object> {
  const objects = new Map(kinds);
  const add = (name: string, from: Loaded['injector']) => {
    try {
      const value: unknown = from.get(name);
      if (isLibraryObject(value)) objects.set(name, value);
    } catch {
      // It needs a real page, a device or the app's settings.
    }
  };
  add('$injector', injector);
  add('$provide', providerInjector);
  for (const { name, recipe } of [...entries.values()].flat().filter(isService)) {
    if (name.startsWith('$$') || !/^\S+$/.test(name)) continue;
    add(name, injector);
    if (recipe === 'provider') add(`${name}Provider`, providerInjector);
  }
  return objects;
}

/** Members such as `$route.current`, which the code sets once the app runs. */
function assignedLater(code: string, service: string): string[] {
  const name = service.replace(/\W/g, '\\$&');
  return service.startsWith('$')
    ? captures(code, new RegExp(String.raw`^[^*/\n]*?(?<![\w$.])${name}\.([A-Za-z_]\w*) = `, 'gm'))
    : [];
}

function memberWord(name: string, value: unknown, kind: string | undefined): string {
  return `${name}${typeof value === 'function' ? parameterList(value) : ''}${kind ? `>${kind}` : ''}`;
}

function isService({ recipe }: Entry): boolean {
  return SERVICE_RECIPES.includes(recipe);
}

function namesOf({ recipe, name }: Entry): string[] {
  return recipe === 'provider' ? [name, `${name}Provider`] : [name];
}

function buildersOf({ definition, builder }: Entry): unknown[] {
  return [definition, builder];
}
