/** Judges whether an object can have methods that it did not have when it was looked at. */

import { captures, sourceOf } from './words.ts';

/** AngularJS's own objects whose keys come from the app, a URL, a locale or the browser. */
const OPEN_IN_ANGULARJS = ['$routeParams', '$locale', '$sniffer', '$controller', '$httpBackend', '$exceptionHandler'];

export function isCompleteInAngularJs(name: string, members: Map<string, unknown>, object: object): boolean {
  // Before 1.4, `$cookies` is a bare table of the cookies.
  const isTable = members.size === 0 && typeof object !== 'function' && !name.endsWith('Provider');
  return !isTable && !OPEN_IN_ANGULARJS.includes(name);
}

/**
 * For another library's object we have only its code to go by, so any sign of keys from elsewhere counts:
 * more data than methods, a write to a computed key, or a copy of another object's members.
 */
export function looksComplete(members: Map<string, unknown>, object: object, builders: unknown[]): boolean {
  const methods = [...members.values()].filter((value) => typeof value === 'function');
  if (methods.length === 0 || methods.length * 2 < members.size) return false;
  const code = [...builders, object, object.constructor, ...methods].map(sourceOf).join('\n');
  const holders = [...code.matchAll(/([\w$]+)\.([\w$]+)/g)].flatMap(([, holder = '', member = '']) =>
    members.has(member) ? [holder] : [],
  );
  const returned = captures(builders.map(sourceOf).join('\n'), /\breturn\s+(?:new\s+)?([\w$]+)/g);
  const aliases = new Set([
    'this',
    'prototype',
    ...holders,
    ...returned,
    ...captures(code, /([\w$]+)\s*=\s*this\b(?!\.)/g),
  ]);
  const written = [
    ...captures(code, /([\w$]+)\[[^\]'"][^=;\n]*\]\s*=(?!=)/g),
    ...captures(code, /(?:extend|assign|merge|mixin|defaults|defineProperty)\w*\(\s*(?:[\w$]+\.)*([\w$]+)/gi),
    ...captures(code, /\bcopy\([^,()]+,\s*([\w$]+)/g),
  ];
  const returnsCopy = /\breturn\s+[\w$.]*(?:extend|assign|merge|copy|create)\(/i.test(
    builders.map(sourceOf).join('\n'),
  );
  return !returnsCopy && !written.some((name) => aliases.has(name));
}

/**
 * The names under which `code` may store a function in any object, and under which `builders` may put one in a
 * literal. A method that is added later, or only in another browser or configuration, is among them.
 */
export function possibleMethods(code: string, builders: unknown[]): string[] {
  const noPlainValue = String.raw`(?!\s*(?:[-\d'"\`[{!]|(?:true|false|null|undefined)\b))`;
  const assigned = captures(
    code,
    new RegExp(String.raw`(?:\.|\[['"])([A-Za-z_$][\w$]*)(?:['"]\])?\s*=(?![=>])${noPlainValue}`, 'g'),
  );
  const keys = new RegExp(
    String.raw`[{,/\n]\s*['"]?([A-Za-z_$][\w$]*)['"]?\s*:(?=\s*(?:function|[\w$.]+\s*[,}\n]|\())${noPlainValue}`,
    'g',
  );
  return [...new Set([...assigned, ...captures(builders.map(sourceOf).join('\n'), keys)])].sort();
}
