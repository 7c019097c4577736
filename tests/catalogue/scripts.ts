/** Runs a package's scripts and watches which modules each defines. */

import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { angularOf, openBrowser } from '../node/browser.ts';
import { prerequisites } from './pins/all.ts';
import type { Pin } from './pins/pin.ts';
import { type Module, inLoadOrder, requiredNames } from './registrations.ts';
import { unpacked } from './registry.ts';
import { type Sandbox, mainFile, scriptFiles } from './sandbox.ts';
import { isIdentifier } from './words.ts';

/** What a package's scripts define. */
export interface Definitions {
  modules: Map<string, Module>;
  /** The modules of each script, by the script's stem. */
  scripts: Map<string, string[]>;
  globals: Set<string>;
  /** The module whose name the pin's `call` returns. */
  made?: string;
}

export function runPrerequisites(sandbox: Sandbox, pin: Pin): void {
  for (const [needed, version] of prerequisites(pin)) {
    const main = pin.scripts?.length === 0 && !needed.angular ? mainFile(needed, version) : undefined;
    if (main) {
      sandbox.packages.set(needed.name, main);
      sandbox.require(main);
    } else {
      for (const file of scriptFiles(needed, version)) sandbox.run(file);
    }
  }
  if (pin.setup) sandbox.browser.run(pin.setup);
}

export function framework({ angular }: Sandbox): Definitions {
  const names = ['ng', 'ngLocale'];
  return {
    modules: new Map(names.map((name) => [name, angular.module(name) as Module])),
    scripts: new Map([['angular', names]]),
    globals: new Set(['angular']),
  };
}

/** Runs a package's scripts, leaving the first definition of each module in force. */
export function define(sandbox: Sandbox, pin: Pin, version: string): Definitions {
  const { angular } = sandbox;
  const { modules, scripts, globals }: Definitions = { modules: new Map(), scripts: new Map(), globals: new Set() };
  const original = angular.module;
  let defined: Module[] = [];
  let made: unknown;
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
    for (const name of sandbox.run(file).filter(isIdentifier)) globals.add(name);
    if (pin.call) made = sandbox.browser.run(pin.call);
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
  const names = [...modules.keys()];
  for (const stem of pin.stems ?? []) scripts.set(stem, names);
  if (pin.bundle) scripts.set(stem(pin.bundle), bundledModules(join(unpacked(pin.name, version), pin.bundle), names));
  return { modules, scripts, globals, made: names.find((name) => name === made) };
}

/** The modules that a bundle defines for `roots`, in a window that has no other AngularJS. */
function bundledModules(file: string, roots: string[]): string[] {
  const browser = openBrowser();
  try {
    browser.run(readFileSync(file, 'utf8'));
    return inLoadOrder(angularOf(browser), ['ng', ...roots]).map(({ name }) => name);
  } finally {
    browser.window.close();
  }
}

export function stem(file: string): string {
  return basename(file)
    .replace(/(\.min)?\.js$/, '')
    .toLowerCase();
}
