/**
 * Asks the real AngularJS for every root cause in an app.
 *
 * AngularJS stops at the first fault and blames whatever depends on it too. So each suspect is tried alone, with all
 * the others switched off, and so is each chain of injections that could be a cycle.
 */

import type { IAngularStatic, auto } from 'angular';
import { type Browser, angularOf, bootScripts } from '../browser.ts';
import { type App, type IsOn, type Owner, ROOT_MODULE, type Suspect, files, text } from './app.ts';

export interface Fault {
  file: string;
  line: number;
  rule: string;
  /** An injection on several cycles has a right message for each. */
  messages: string[];
  /** Other code on the line cannot run because of it, so AngularJS has no verdict on that. */
  hidesCode: boolean;
}

const RULES: Record<string, string | undefined> = {
  '$injector:unpr': 'unknown-provider',
  '$injector:nomod': 'unknown-module',
  '$injector:cdep': 'circular-dependency',
  '$injector:pget': 'missing-get',
  '$injector:undef': 'factory-returns-nothing',
  '$injector:itkn': 'invalid-token',
  '$injector:strictdi': 'strict-di',
  '$controller:ctrlreg': 'unknown-controller',
  'ng:badname': 'invalid-name',
  'ng:areq': 'not-a-function',
};

/** What the built-in services of generated apps inject, where an app can close a cycle through them. */
const BUILT_IN_EDGES: Record<string, string[] | undefined> = { $templateRequest: ['$http'] };

interface Thrown {
  rule: string;
  message: string;
}

export class Oracle {
  readonly #browser: Browser = bootScripts([], []);
  readonly #angular: IAngularStatic = angularOf(this.#browser);

  close(): void {
    this.#browser.window.close();
  }

  faults(app: App): Fault[] {
    const places = new Map(
      files(app).flatMap(({ path, lines }) =>
        lines.flatMap(({ suspects }, index) => suspects.map((it) => [it, { file: path, line: index + 1 }] as const)),
      ),
    );
    const suspects = [...places.keys()];
    const faults = new Map<Suspect, Fault>();
    const blame = (suspect: Suspect, { rule, message }: Thrown) => {
      const hidesCode = suspect.token === undefined && suspects.some(({ needs }) => needs.includes(suspect));
      const fault = faults.get(suspect) ?? { file: '', line: 0, ...places.get(suspect), rule, messages: [], hidesCode };
      fault.messages.push(message);
      faults.set(suspect, fault);
    };

    for (const suspect of this.#narrow(app, suspects)) {
      const thrown = this.#tryAlone(app, suspect);
      if (thrown) blame(suspect, thrown);
    }
    // A decorator changes the path in its service's messages, so take those with the decorators in place.
    const isSound = (it: Suspect) => ![it, ...it.needs].some((part) => faults.has(part));
    const decorators = suspects.filter((it) => !it.token && !it.isImplicitAnnotation && isSound(it));
    for (const [suspect, fault] of faults) {
      if (fault.rule !== 'unknown-provider' || !suspect.owner.service) continue;
      const thrown = this.#run(app, only([suspect, ...decorators]), [suspect.owner]);
      if (thrown) fault.messages = [thrown.message];
    }
    for (const first of suspects) {
      for (const cycle of cyclesFrom(first, suspects)) {
        const thrown = this.#run(app, only(cycle), [first.owner]);
        if (thrown?.rule === 'circular-dependency') blame(first, thrown);
      }
    }
    // With all cycles in place, an owner may run into another one before its own.
    const isSoundOrCyclic = (it: Suspect) => (faults.get(it)?.rule ?? 'circular-dependency') === 'circular-dependency';
    for (const suspect of [...faults.keys()].filter(isSoundOrCyclic)) {
      // A run block would get there first.
      const all: IsOn = (it) => isSoundOrCyclic(it) && (it.token === undefined || it.owner.service !== undefined);
      const isSibling = (it: Suspect) => it !== suspect && it.token && it.owner.service === suspect.owner.service;
      for (const isOn of [all, (it: Suspect) => all(it) && !isSibling(it)]) {
        const thrown = this.#run(app, isOn, [suspect.owner]);
        if (thrown?.rule === 'circular-dependency') blame(suspect, thrown);
      }
    }
    this.#confirm(app, suspects, faults);
    return [...faults.values()];
  }

  /** Clears many suspects with one run, by halves. */
  #narrow(app: App, suspects: Suspect[]): Suspect[] {
    if (suspects.length <= 2) return suspects;
    const owners = suspects.map(({ owner }) => owner);
    if (!this.#run(app, only(suspects), owners)) return [];
    const half = suspects.length >> 1;
    return [suspects.slice(0, half), suspects.slice(half)].flatMap((part) => this.#narrow(app, part));
  }

  #tryAlone(app: App, suspect: Suspect): Thrown | undefined {
    const thrown = this.#run(app, only([suspect]), [suspect.owner]);
    if (suspect.isImplicitAnnotation) return thrown?.rule === 'strict-di' ? thrown : undefined;
    if (!thrown || app.body.some(({ suspects }) => suspects.includes(suspect))) return thrown;
    // The same error without it is not its fault: its module is not loaded, say.
    const regardless = this.#run(app, only(suspect.needs), [suspect.owner]);
    return regardless?.message === thrown.message ? undefined : thrown;
  }

  /** Guards the oracle itself: with only the faults switched off, all that is registered must work. */
  #confirm(app: App, suspects: Suspect[], faults: Map<Suspect, Fault>): void {
    const all = [...new Set(suspects.map(({ owner }) => owner))];
    const exist = (owners: Owner[]) => !this.#run(app, () => false, owners);
    const owners = exist(all) ? all : all.filter((owner) => exist([owner]));
    const thrown = this.#run(app, (suspect) => !faults.has(suspect), owners);
    if (thrown) throw new Error(`the oracle overlooked a fault: ${thrown.message}`);
  }

  #run(app: App, isOn: IsOn, owners: Owner[]): Thrown | undefined {
    const angular = this.#angular;
    const setUp = ($provide: auto.IProvideService) => {
      $provide.value('$rootElement', angular.element('<div></div>'));
      $provide.value('$exceptionHandler', (error: unknown) => {
        throw error;
      });
    };
    try {
      this.#browser.window.eval(app.scripts.map(({ lines }) => text(lines, isOn)).join(''));
      const injector = angular.injector(['ng', ['$provide', setUp], ROOT_MODULE] as never, app.isStrict);
      for (const { service, markup } of owners) {
        if (service) injector.get(service);
        if (markup) injector.get('$compile')(markup)(injector.get('$rootScope'));
      }
      return undefined;
    } catch (error) {
      return innermost(error);
    }
  }
}

function only(suspects: Suspect[]): IsOn {
  const on = new Set(suspects.flatMap((suspect) => [suspect, ...suspect.needs]));
  return (suspect) => on.has(suspect);
}

/** The chains of injections that lead from `first` back to its owner's name, whichever registrations win. */
function cyclesFrom(first: Suspect, suspects: Suspect[]): Suspect[][] {
  const extend = (chain: Suspect[], name: string | undefined, visited: string[]): Suspect[][] => {
    if (name === undefined || visited.includes(name)) return [];
    if (name === first.owner.service) return [chain];
    const further = [...visited, name];
    return [
      ...suspects
        .filter(({ owner }) => owner.service === name)
        .flatMap((it) => extend([...chain, it], it.token, further)),
      ...(BUILT_IN_EDGES[name] ?? []).flatMap((next) => extend(chain, next, further)),
    ];
  };
  return extend([first], first.token, []);
}

/** The cause inside any number of "Failed to instantiate module" wrappers. */
function innermost(error: unknown): Thrown {
  const causes = [...String(error).matchAll(/\[([$\w]+:\w+)\] (.*)/g)];
  const [, code = '', message = ''] = causes.find(([, code]) => code !== '$injector:modulerr') ?? [];
  const rule = RULES[code];
  if (!rule) throw new Error('a generated app failed in an unforeseen way', { cause: error });
  return { rule, message };
}
