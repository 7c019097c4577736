/** Runs one version of a package and writes down what it does, in the catalogue's format. */

import { messageOf } from '../node/browser.ts';
import { directiveLines } from './directives.ts';
import { FRAMEWORK, OFFICIAL } from './pins/official.ts';
import { NEWEST_ANGULAR, type Pin } from './pins/pin.ts';
import { type Entry, type Loaded, inLoadOrder, isPassive, registrations, requiredNames } from './registrations.ts';
import { Sandbox, mainFile, scriptFiles } from './sandbox.ts';
import { type Definitions, define, framework, runPrerequisites, stem } from './scripts.ts';
import { memberNames, shapeLines } from './shapes.ts';
import { line } from './words.ts';

/** The lines for one version of a package, in each of the two data files. */
export interface Description {
  catalogue: string[];
  details: string[];
}

/** Describes a package, then its plugins. */
export function describe(pin: Pin, version: string): Description {
  const standIns = new Set(pin.standIns);
  for (;;) {
    const sandbox = new Sandbox(pin.angular ?? NEWEST_ANGULAR, standIns);
    try {
      return describeIn(sandbox, pin, version);
    } catch (error) {
      const missing = /ReferenceError: (\S+) is not defined/.exec(String(error))?.[1];
      if (!missing || standIns.has(missing) || ['require', 'module', 'exports'].includes(missing)) throw error;
      standIns.add(missing);
    } finally {
      sandbox.browser.window.close();
    }
  }
}

function describeIn(sandbox: Sandbox, pin: Pin, version: string): Description {
  runPrerequisites(sandbox, pin);
  const firstText = pin.name === 'angular' ? 0 : sandbox.texts.length;
  const { modules, scripts, globals, made } =
    pin.name === 'angular' ? framework(sandbox) : define(sandbox, pin, version);
  if (modules.size === 0) throw new Error('its scripts define no module');
  const plugins = (pin.plugins ?? []).flatMap((plugin) => plugin.versions.map((version) => ({ plugin, version })));
  for (const { plugin, version } of plugins) scriptFiles(plugin, version).forEach((file) => sandbox.run(file));

  const names = [...modules.keys()];
  const code = sandbox.texts.slice(firstText).join('\n');
  const loaded = registrations(sandbox.angular, [...(pin.loads ?? []), ...names], sandbox.browser.window.document.body);
  const bodies = [...modules].flatMap(([name, module]) => [
    line('module', name, ...requiredNames(module)),
    ...distinctNamed(loaded.entries.get(name) ?? []).map((it) => `  ${line(it.recipe, it.name, ...it.dependencies)}`),
  ]);
  const passive = [...modules.values()].filter((module) => isPassive(module, loaded)).map(({ name }) => name);
  const details = [
    line('package', pin.name, version),
    ...(globals.size > 0 ? [line('globals', ...globals)] : []),
    ...(passive.length > 0 ? [line('passive', ...passive)] : []),
    ...detailLines(sandbox, pin, loaded, names, code),
  ];
  const maker = made && /^[\w$]+(?=\()/.exec(pin.call ?? '')?.[0];
  const ownHeader = [...header(sandbox, pin, version, scripts, names), ...(maker ? [line('maker', maker, made)] : [])];
  const pluginHeaders = (version === pin.versions.at(-1) ? plugins : []).flatMap(({ plugin, version }) => {
    const scripts = new Map(scriptFiles(plugin, version).map((file) => [stem(file), []]));
    return header(sandbox, plugin, version, scripts, names);
  });
  return { catalogue: [...ownHeader, ...bodies, ...pluginHeaders], details };
}

function detailLines(sandbox: Sandbox, pin: Pin, loaded: Loaded, modules: string[], code: string): string[] {
  const isOfficial = FRAMEWORK.includes(pin) || OFFICIAL.includes(pin);
  const origin = pin.name === 'angular-mocks' ? 'mocks' : isOfficial ? 'angularjs' : 'other';
  const before = pin.name === 'angular' ? new Map<string, Set<string>>() : membersWithout(sandbox, pin, modules);
  const restrict = isOfficial && pin.angular?.startsWith('1.2.') ? 'A' : 'EA';
  const directives = modules.flatMap((module) => directiveLines(module, loaded, restrict));
  return [...shapeLines({ sandbox, loaded, modules, code, origin, before }), ...directives];
}

/** The members of the objects in an app that has what `modules` require, but not themselves. */
function membersWithout({ angular, browser }: Sandbox, pin: Pin, modules: string[]): Map<string, Set<string>> {
  const others = inLoadOrder(angular, [...(pin.loads ?? []), ...modules]).filter(({ name }) => !modules.includes(name));
  const names = others.map(({ name }) => name);
  return memberNames(registrations(angular, names, browser.window.document.body));
}

function header(sandbox: Sandbox, pin: Pin, version: string, scripts: Definitions['scripts'], names: string[]) {
  const stemsByModules = new Map<string, string[]>();
  for (const [stem, modules] of scripts) {
    const key = line(...modules);
    stemsByModules.set(key, [...(stemsByModules.get(key) ?? []), stem]);
  }
  return [
    line('package', pin.name, version, ...(pin.aliases ?? [])),
    ...(pin.hasNamesakes ? ['unsure name'] : []),
    ...(pin.isPartial ? ['unsure contents'] : []),
    ...[...stemsByModules].map(([modules, stems]) => `${line('script', stems.join(','))} ${modules}`.trim()),
    ...exportedNames(sandbox, pin, version)
      .filter(([, module]) => names.includes(module))
      .map((pair) => line('export', ...pair)),
  ];
}

/** The strings that importing the package gives. A module object has its name under `name`. */
function exportedNames(sandbox: Sandbox, pin: Pin, version: string): [string, string][] {
  const main = mainFile(pin, version);
  if (!main || pin.name === 'angular') return [];
  try {
    const exports = sandbox.require(main);
    const members = typeof exports === 'string' ? { default: exports } : (exports ?? {});
    return Object.entries(members).filter((pair): pair is [string, string] => typeof pair[1] === 'string');
  } catch (error) {
    console.warn(`${pin.name}@${version}: no exports recorded, as importing it throws: ${messageOf(error)}`);
    return [];
  }
}

function distinctNamed(entries: Entry[]): Entry[] {
  // Before 1.4, ngAnimate registers the animation of every element under the empty name.
  const named = entries.filter(({ name }) => name !== '');
  return [...new Map(named.map((entry) => [[entry.recipe, entry.name, ...entry.dependencies].join(), entry])).values()];
}
