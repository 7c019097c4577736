/** A simulated browser in which packages run, by script tag or by `require`. */

import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { IAngularStatic } from 'angular';
import { type Browser, angularOf, openBrowser } from '../node/browser.ts';
import type { Pin } from './pins/pin.ts';
import { unpacked, unpackedWheel } from './registry.ts';

/** Libraries that others compute names from, so that a stand-in will not do. */
const REAL_GLOBALS = [
  { name: 'jquery', version: '3.7.1', file: 'dist/jquery.js', globals: ['jQuery', '$'] },
  { name: 'lodash', version: '4.17.21', file: 'lodash.js', globals: ['_'] },
  { name: 'moment', version: '2.30.1', file: 'moment.js', globals: ['moment'] },
];

let usesOfStandIn = 0;

/** Takes the place of a library that has nothing to do with the injector: any use of it succeeds. */
export const STAND_IN: unknown = new Proxy(Object.bind(null), {
  get: (_target, key) => (key === Symbol.toPrimitive ? () => '' : useStandIn()),
  apply: useStandIn,
  construct: useStandIn,
});

function useStandIn(): object {
  usesOfStandIn += 1;
  return STAND_IN as object;
}

export class Sandbox {
  readonly browser: Browser = openBrowser();
  readonly angular: IAngularStatic;
  /** The text of each file that has run, in order. */
  readonly texts: string[] = [];
  readonly #usesBefore = usesOfStandIn;
  /** The main files of the packages that `require` really loads. */
  readonly packages = new Map<string, string>();
  readonly #required = new Map<string, { exports: unknown }>();

  constructor(angularVersion: string, standIns: Iterable<string>) {
    const { window } = this.browser;
    // jsdom lacks this, and textAngular reads it.
    window.eval('CSSStyleSheet.prototype.media = []');
    this.run(join(unpacked('angular', angularVersion), 'angular.js'));
    this.angular = angularOf(this.browser);
    for (const { name, version, file, globals } of REAL_GLOBALS) {
      for (const global of globals) this.#defineLazily(global, () => this.require(join(unpacked(name, version), file)));
    }
    Object.assign(window, { standIn: STAND_IN });
    for (const name of standIns) (window.eval(`(it) => (window.${name} = it)`) as (it: unknown) => void)(STAND_IN);
  }

  get hasUsedStandIn(): boolean {
    return usesOfStandIn > this.#usesBefore;
  }

  /** Runs a file as a script tag does, and gives the names of the globals that it adds. */
  run(file: string): string[] {
    const { window } = this.browser;
    const before = new Set(Object.keys(window));
    const text = readFileSync(file, 'utf8');
    this.texts.push(text);
    // The semicolon keeps a leading 'use strict' from refusing what old browsers took.
    this.browser.run(`;${text}`);
    return Object.keys(window).filter((name) => !before.has(name));
  }

  isGlobal(value: unknown): boolean {
    const descriptors = Object.values(Object.getOwnPropertyDescriptors(this.browser.window));
    return descriptors.some((descriptor) => descriptor.value === value);
  }

  /** The `module.exports` of a CommonJS file. */
  require(file: string): unknown {
    const known = this.#required.get(file);
    if (known) return known.exports;
    const text = readFileSync(file, 'utf8');
    if (file.endsWith('.json')) return JSON.parse(text);
    if (!file.endsWith('js')) return text;

    const { window } = this.browser;
    const module = { exports: {} };
    this.#required.set(file, module);
    this.texts.push(text);
    const body = window.eval(`(function (module, exports, require, global, process) {${text}\n})`) as () => void;
    const require = (specifier: string) => this.#import(specifier, file);
    Reflect.apply(body, window, [module, module.exports, require, window, { env: {} }]);
    return module.exports;
  }

  #import(specifier: string, from: string): unknown {
    if (specifier.startsWith('.')) {
      const file = resolveFile(join(dirname(from), specifier));
      if (!file) throw new Error(`cannot find ${specifier}`);
      return this.require(file);
    }
    if (specifier === 'angular') return this.angular;
    const main = this.packages.get(specifier);
    if (main) return this.require(main);
    const global = REAL_GLOBALS.find(({ name }) => name === specifier)?.globals[0];
    return global ? this.browser.window[global] : STAND_IN;
  }

  #defineLazily(name: string, load: () => unknown): void {
    const { window } = this.browser;
    const set = (value: unknown) => Object.defineProperty(window, name, { value, writable: true, configurable: true });
    const get = () => {
      set(undefined);
      return set(load())[name];
    };
    Object.defineProperty(window, name, { get, set, configurable: true });
  }
}

/** The file that `require(name)` loads, if there is one. */
export function mainFile(pin: Pin, version: string): string | undefined {
  if (pin.wheel) return undefined;
  const folder = unpacked(pin.name, version);
  const { main = '.' } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { main?: unknown };
  return typeof main === 'string' ? resolveFile(join(folder, main)) : undefined;
}

/** Node's own resolver will not do: under tsx it prefers the TypeScript source of a file. */
function resolveFile(path: string): string | undefined {
  const candidates = [path, `${path}.js`, `${path}.json`, join(path, 'index.js')];
  return candidates.find((file) => existsSync(file) && statSync(file).isFile());
}

/** The files of a package that are meant for script tags. */
export function scriptFiles(pin: Pin, version: string): string[] {
  const folder = pin.wheel ? unpackedWheel(pin.wheel.name, pin.wheel.version) : unpacked(pin.name, version);
  if (pin.scripts) return pin.scripts.flatMap((pattern) => expand(join(folder, pattern)));
  if (existsSync(join(folder, 'bower.json'))) {
    const { main } = JSON.parse(readFileSync(join(folder, 'bower.json'), 'utf8')) as { main?: string | string[] };
    const scripts = [main ?? []].flat().filter((file) => file.endsWith('.js'));
    const files = scripts.map((file) => join(folder, file));
    if (files.length > 0 && files.every(existsSync)) return files;
  }
  const main = mainFile(pin, version);
  if (!main) throw new Error('it names no main file: list its scripts');
  return [main];
}

function expand(pattern: string): string[] {
  const [prefix = '', suffix] = basename(pattern).split('*');
  if (suffix === undefined) return [pattern];
  return readdirSync(dirname(pattern))
    .filter((name) => name.startsWith(prefix) && name.endsWith(suffix) && !/[.-]min\.js$/.test(name))
    .sort()
    .map((name) => join(dirname(pattern), name));
}
