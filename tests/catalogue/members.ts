/** Reads the members of a live object. */

import { STAND_IN } from './sandbox.ts';
import { isIdentifier, sourceOf } from './words.ts';

/** What every function has of its own, and every prototype. */
const OF_EVERY_FUNCTION = ['length', 'name', 'prototype', 'arguments', 'caller', '$inject'];

/** Own and inherited members by name, short of those that every object or function has. */
export function membersOf(object: object): Map<string, unknown> {
  const members = new Map<string, unknown>();
  for (let link: object | null = object; link && !isBuiltInPrototype(link); link = Reflect.getPrototypeOf(link)) {
    for (const name of Object.getOwnPropertyNames(link)) {
      const isCommon = name === 'constructor' || (typeof link === 'function' && OF_EVERY_FUNCTION.includes(name));
      if (!isCommon && isIdentifier(name) && !members.has(name)) members.set(name, read(object, name));
    }
  }
  return members;
}

/** Whether it is made by a library: no array, map, element, window or stand-in. */
export function isLibraryObject(value: unknown): value is object {
  const tag = value === STAND_IN ? '' : Object.prototype.toString.call(value);
  if (tag !== '[object Object]' && tag !== '[object Function]') return false;
  const object = value as object;
  const wrapsElements = 'injector' in object && 'eq' in object;
  return (
    !wrapsElements && !('document' in object && 'location' in object) && !sourceOf(object).includes('[native code]')
  );
}

/** As `(url,config)`. A parameter that has no plain name is `_`. */
export function parameterList(callable: unknown): string {
  const code = sourceOf(callable).replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  const list = code.startsWith('class')
    ? /\bconstructor\s*\(([^)]*)/.exec(code)?.[1]
    : (/^(?:async\s+)?([\w$]+)\s*=>/.exec(code) ?? /\(([^)]*)/.exec(code))?.[1];
  const parameters = (list ?? '').split(',').filter((text) => text.trim() !== '');
  return `(${parameters.map((text) => /^\s*((?:\.\.\.)?[\w$]+)/.exec(text)?.[1] ?? '_').join(',')})`;
}

function read(object: object, name: string): unknown {
  try {
    return Reflect.get(object, name) as unknown;
  } catch {
    // A getter that needs a running app.
    return undefined;
  }
}

function isBuiltInPrototype(link: object): boolean {
  return (
    Object.hasOwn(link, '__defineGetter__') || (Object.hasOwn(link, 'bind') && Object.hasOwn(link, Symbol.hasInstance))
  );
}
