/** What an app registers and asks for, by the look of its code alone, so that the analyzer has no say in its test. */

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { scriptsUnder } from '../apps.ts';
import { isAppsOwn, nodesIn, sitesIn } from './sites.ts';

/** A name where it is written. */
export interface Word {
  file: string;
  start: number;
  name: string;
}

export type Kind = 'service' | 'controller' | 'filter' | 'module';

export interface Census {
  /** Only names that the app defines exactly once, so that no second definition hides a fault. */
  defined: Record<Kind, Map<string, Word>>;
  /** The uses of those names. */
  used: Record<Kind, Word[]>;
  /** The providers that config blocks inject. */
  providers: Word[];
  /** Every word of the app. */
  words: Set<string>;
}

const NOT_SHIPPED =
  /(^|\/)(_*(tests?|specs?|mocks?)_*|e2e[\w-]*|cypress|docs?|demos?|examples?|libs?)\/|[._-](spec|test|mock|stories)s?\./i;
const KINDS: Partial<Record<string, Kind>> = {
  factory: 'service',
  service: 'service',
  value: 'service',
  constant: 'service',
  provider: 'service',
  controller: 'controller',
  filter: 'filter',
  module: 'module',
};

export function takeCensus(folder: string): Census {
  const pages = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.html') && !/(node_modules|bower_components)\//.test(file));
  const texts = new Map(
    [...scriptsUnder(folder), ...pages.sort()]
      .filter((file) => !NOT_SHIPPED.test(file))
      .map((file) => [file, readFileSync(join(folder, file), 'utf8')] as const)
      .filter(([file, text]) => isAppsOwn(file, text)),
  );
  const [definitions, uses] = [lists(), lists()];
  for (const [file, text] of texts) {
    if (file.endsWith('.html')) readMarkup(file, text, uses);
    else readScript(file, text, definitions, uses);
  }
  const once = (kind: Kind) => {
    const counts = new Map<string, number>();
    for (const { name } of definitions[kind]) counts.set(name, (counts.get(name) ?? 0) + 1);
    return new Map(definitions[kind].filter(({ name }) => counts.get(name) === 1).map((word) => [word.name, word]));
  };
  const defined = byKind(once);
  return {
    defined,
    used: byKind((kind) => uses[kind].filter(({ name }) => defined[kind].has(name) && !name.startsWith('$'))),
    providers: uses.service.filter(({ name }) => /^\$\w+Provider$/.test(name)),
    words: new Set([...texts.values()].flatMap((text) => text.match(/[\w$]+/g) ?? [])),
  };
}

function byKind<T>(make: (kind: Kind) => T): Record<Kind, T> {
  return { service: make('service'), controller: make('controller'), filter: make('filter'), module: make('module') };
}

function lists(): Record<Kind, Word[]> {
  return byKind(() => []);
}

function readScript(file: string, text: string, definitions: Record<Kind, Word[]>, uses: Record<Kind, Word[]>): void {
  const word = (node: ts.StringLiteralLike) => ({
    file,
    start: node.getStart() + 1,
    name: node.text.split(' ')[0] ?? '',
  });
  // Code that asks whether a service is there works without it.
  const isOptional = (style: string) => style === '$injector.get' && /\btry\b|\$injector\.has/.test(text);
  uses.service.push(...sitesIn(file, text).filter(({ style }) => !isOptional(style)));
  for (const node of nodesIn(file, text)) {
    if (
      ts.isPropertyAssignment(node) &&
      node.name.getText() === 'controller' &&
      ts.isStringLiteralLike(node.initializer)
    ) {
      uses.controller.push(word(node.initializer));
    }
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) continue;
    const method = node.expression.name.text;
    const kind = Object.hasOwn(KINDS, method) ? KINDS[method] : undefined;
    const [name, given] = node.arguments;
    if (!kind || !name || !given) continue;
    if (ts.isStringLiteralLike(name)) definitions[kind].push(word(name));
    if (kind === 'module' && ts.isArrayLiteralExpression(given)) {
      uses.module.push(...given.elements.filter(ts.isStringLiteralLike).map(word));
    }
  }
}

function readMarkup(file: string, text: string, uses: Record<Kind, Word[]>): void {
  const shown = text.replace(/<!--.*?-->/gs, (comment) => ' '.repeat(comment.length));
  const find = (pattern: RegExp) => [...shown.matchAll(pattern)].map((it) => ({ file, start: it.index, name: it[0] }));
  uses.controller.push(...find(/(?<=ng-controller=["'])[\w$.]+/g));
  // In a server's template, the filters are the server's.
  if (!shown.includes('{%')) uses.filter.push(...find(/(?<=\{\{[^{}|]{1,200}\| ?)\w+/g));
}
