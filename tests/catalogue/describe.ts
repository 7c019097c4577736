/** Runs one version of a package and writes down what it does, in the catalogue's format. */

import { basename } from 'node:path';
import { messageOf } from '../node/browser.ts';
import { NEWEST_ANGULAR, OFFICIAL, PINS, type Pin } from './pins.ts';
import { type Entry, type Module, registrations, requiredNames } from './registrations.ts';
import { Sandbox, mainFile, scriptFiles } from './sandbox.ts';

/** What a package's scripts define. */
interface Definitions {
  modules: Map<string, Module>;
  /** The modules of each script, by the script's stem. */
  scripts: Map<string, string[]>;
}

/** The catalogue's lines for a package, then for its plugins. */
export function describe(pin: Pin, version: string): string[] {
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

function describeIn(sandbox: Sandbox, pin: Pin, version: string): string[] {
  runPrerequisites(sandbox, pin);
  const { modules, scripts } = pin.name === 'angular' ? framework(sandbox) : define(sandbox, pin, version);
  if (modules.size === 0) throw new Error('its scripts define no module');
  const plugins = (pin.plugins ?? []).flatMap((plugin) => plugin.versions.map((version) => ({ plugin, version })));
  for (const { plugin, version } of plugins) scriptFiles(plugin, version).forEach((file) => sandbox.run(file));

  const names = [...modules.keys()];
  const entries = registrations(sandbox.angular, names, sandbox.browser.window.document.body);
  const bodies = [...modules].flatMap(([name, module]) => [
    line('module', name, ...requiredNames(module)),
    ...distinctNamed(entries.get(name) ?? []).map((it) => `  ${line(it.recipe, it.name, ...it.dependencies)}`),
  ]);
  const lines = [...header(sandbox, pin, version, scripts, names), ...bodies];
  if (version !== pin.versions.at(-1)) return lines;
  return lines.concat(
    plugins.flatMap(({ plugin, version }) => {
      const scripts = new Map(scriptFiles(plugin, version).map((file) => [stem(file), []]));
      return header(sandbox, plugin, version, scripts, names);
    }),
  );
}

function runPrerequisites(sandbox: Sandbox, pin: Pin): void {
  if (pin.name === 'angular' || OFFICIAL.includes(pin)) return;
  const angular = pin.angular ?? NEWEST_ANGULAR;
  const official = OFFICIAL.filter((other) => other.angular === angular && other.name !== 'angular-mocks');
  for (const need of [...official.map(({ name }) => `${name}@${angular}`), ...(pin.needs ?? [])]) {
    const [name, wanted] = need.split(/(?<=.)@/);
    const needed = PINS.findLast((other) => other.name === name && (!wanted || other.versions.includes(wanted)));
    const version = wanted ?? needed?.versions.at(-1);
    if (!needed || !version) throw new Error(`it needs ${need}, which is not pinned`);
    for (const file of scriptFiles(needed, version)) sandbox.run(file);
  }
}

function framework({ angular }: Sandbox): Definitions {
  const names = ['ng', 'ngLocale'];
  return {
    modules: new Map(names.map((name) => [name, angular.module(name) as Module])),
    scripts: new Map([['angular', names]]),
  };
}

/** Runs a package's scripts, leaving the first definition of each module in force. */
function define(sandbox: Sandbox, pin: Pin, version: string): Definitions {
  const { angular } = sandbox;
  const { modules, scripts }: Definitions = { modules: new Map(), scripts: new Map() };
  const original = angular.module;
  let defined: Module[] = [];
  angular.module = (name, requires, config) => {
    const module = original(name, requires, config) as Module;
    if (requires) defined.push(module);
    return module;
  };
  const files = scriptFiles(pin, version);
  const main = mainFile(pin, version);
  if (files.length === 0 && main) {
    sandbox.require(main);
    for (const module of defined) modules.set(module.name, module);
  }
  for (const file of new Set(files)) {
    defined = [];
    sandbox.run(file);
    const names = new Set(defined.map(({ name }) => name));
    for (const module of new Map(defined.map((module) => [module.name, module])).values()) {
      const first = modules.get(module.name) ?? module;
      modules.set(module.name, first);
      if (first === module) continue;
      // A lighter build requires less. It is credited with the rest, so that the one description fits it too.
      const credit = (name: string) => {
        const credited = modules.get(name);
        if (!credited || names.has(name) || module.requires.includes(name)) return;
        names.add(name);
        requiredNames(credited).forEach(credit);
      };
      requiredNames(first).forEach(credit);
      Object.assign(module, first);
    }
    scripts.set(stem(file), [...names]);
  }
  return { modules, scripts };
}

function header(sandbox: Sandbox, pin: Pin, version: string, scripts: Definitions['scripts'], names: string[]) {
  const stemsByModules = new Map<string, string[]>();
  for (const [stem, modules] of scripts) {
    const key = line(...modules);
    stemsByModules.set(key, [...(stemsByModules.get(key) ?? []), stem]);
  }
  return [
    line('package', pin.name, version, ...(pin.aliases ?? [])),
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
  return [...new Map(named.map((entry) => [JSON.stringify(entry), entry])).values()];
}

function stem(file: string): string {
  return basename(file)
    .replace(/(\.min)?\.js$/, '')
    .toLowerCase();
}

function line(...words: string[]): string {
  const bad = words.find((word) => !/^\S+$/.test(word));
  if (bad !== undefined) throw new Error(`the catalogue cannot hold the name ${JSON.stringify(bad)}`);
  return words.join(' ');
}
