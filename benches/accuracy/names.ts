/** Finds where each kind of name is defined and used, by its look alone, so that the analyzer has no say in its test. */

import ts from 'typescript';
import { nodesIn, sitesIn } from './sites.ts';

export const KINDS = ['injection', 'controller', 'directive', 'filter', 'state', 'event', 'handler', 'method'] as const;
export type Kind = (typeof KINDS)[number];

export interface Mention {
  kind: Kind;
  name: string;
  /** An offset in the file's text. */
  start: number;
  /** A `stand-in` is a right answer, as a resolve is for an injection, but makes no name count as defined. */
  role: 'use' | 'definition' | 'stand-in';
}

/** What each recipe adds to its name in the injectors. */
const SUFFIXES = new Map<string, readonly string[]>([
  ...['factory', 'service', 'value', 'constant', 'provider'].map((recipe) => [recipe, ['', 'Provider']] as const),
  ['filter', ['Filter']],
  ['directive', ['Directive']],
]);

/** By the method that takes the name first. */
const DEFINERS = new Map<string, Kind>([
  ['controller', 'controller'],
  ['directive', 'directive'],
  ['component', 'directive'],
  ['filter', 'filter'],
  ['state', 'state'],
]);

/** Methods that every array, string, function or promise has, so that a service's own cannot be told by name. */
const COMMON_METHODS = new Set(
  [Array.prototype, String.prototype, Function.prototype, Object.prototype, Promise.prototype].flatMap((it) =>
    Object.getOwnPropertyNames(it),
  ),
);

/** The first group is the name. */
const IN_MARKUP: [Kind, Mention['role'], RegExp][] = [
  ['controller', 'use', /\bng-controller=["']([\w$.]+)/dg],
  ['directive', 'use', /<([a-z]\w*-[\w-]+)/dg],
  ['filter', 'use', /\{\{[^{}|]*\|\s*(\w+)/dg],
  ['state', 'use', /\bui-sref=["'](\w[\w.:-]*)\s*["'(]/dg],
  ['event', 'definition', /\$(?:emit|broadcast)\(\s*["']([^"']+)["']\s*[,)]/dg],
  ['handler', 'use', /\bng-(?:click|submit|change)=["']\s*(?:(?:\$ctrl|vm|\w*[cC]trl)\.)?([a-zA-Z_]\w*)\(/dg],
];

export function inTemplate(text: string): Mention[] {
  const markup = text.replace(/<!--.*?-->/gs, (comment) => ' '.repeat(comment.length));
  return IN_MARKUP.flatMap(([kind, role, pattern]) =>
    [...markup.matchAll(pattern)].map(({ 1: written = '', indices }) => {
      const name = kind === 'directive' ? written.replace(/-(.)/g, (_, it: string) => it.toUpperCase()) : written;
      return { kind, name, start: indices?.[1]?.[0] ?? 0, role };
    }),
  );
}

export function inScript(file: string, text: string): Mention[] {
  const injections = sitesIn(file, text).map(({ name, start }) => ({ kind: 'injection', name, start, role: 'use' }));
  const injected = new Set(injections.map(({ name }) => name));
  const found = nodesIn(file, text).flatMap((node) =>
    ts.isCallExpression(node) ? inCall(node, injected) : inProperty(node),
  );
  return [...(injections as Mention[]), ...found];
}

function mention(kind: Kind, role: Mention['role'], node: ts.Node, name = node.getText()): Mention {
  const start = node.getStart() + Number(ts.isStringLiteralLike(node));
  return { kind, name: name.replace(/['"`]/g, ''), start, role };
}

/** A method is named `service.method` where it is used, and by its own name where it is defined. */
function inCall({ expression: callee, arguments: list }: ts.CallExpression, injected: Set<string>): Mention[] {
  if (!ts.isPropertyAccessExpression(callee)) return [];
  const method = callee.name.text;
  const receiver = callee.expression.getWidth() < 80 ? callee.expression.getText().replace(/^this\./, '') : '';
  const isOwnMethod = injected.has(receiver) && !COMMON_METHODS.has(method);
  const found = isOwnMethod ? [mention('method', 'use', callee.name, `${receiver}.${method}`)] : [];
  const [first] = list;
  if (!first || !ts.isStringLiteralLike(first)) return found;
  if (method === '$on') found.push(mention('event', 'use', first));
  if (method === '$emit' || method === '$broadcast') found.push(mention('event', 'definition', first));
  if (receiver === '$state' && /^(go|transitionTo|href)$/.test(method)) found.push(mention('state', 'use', first));
  if (list.length !== 2) return found;
  const kind = DEFINERS.get(method);
  if (kind) found.push(mention(kind, 'definition', first));
  const suffixes = SUFFIXES.get(method) ?? [];
  return [...found, ...suffixes.map((suffix) => mention('injection', 'definition', first, first.text + suffix))];
}

function inProperty(node: ts.Node): Mention[] {
  const member = (name: ts.Node) => [mention('handler', 'definition', name), mention('method', 'definition', name)];
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
    return ts.isPropertyAccessExpression(node.left) ? member(node.left.name) : [];
  }
  const isMember = ts.isObjectLiteralElementLike(node) || ts.isClassElement(node) || ts.isParameter(node);
  if (!isMember || !node.name) return [];
  if (ts.isParameter(node)) return node.modifiers ? member(node.name) : [];
  const found = [...member(node.name), mention('injection', 'stand-in', node.name)];
  if (!ts.isPropertyAssignment(node) || !ts.isStringLiteralLike(node.initializer)) return found;
  const [key, value] = [node.name.getText(), node.initializer];
  const hasUrl = () => node.parent.properties.some((property) => property.name?.getText() === 'url');
  if (key === 'controller') found.push(mention('controller', 'use', value, value.text.split(' ')[0]));
  if (key === 'name' && hasUrl()) found.push(mention('state', 'definition', value));
  return found;
}
