/** Finds injected names by their look alone, with TypeScript's parser, so that the analyzer has no say in its test. */

import ts from 'typescript';

export interface Site {
  file: string;
  line: number;
  /** The offset of `name` in the file's text. */
  start: number;
  name: string;
  style: 'array' | '$inject' | 'parameter' | '$injector.get';
}

const NAMED_RECIPES = /^(factory|service|provider|decorator|controller|directive|filter|animation)$/;
const BUILD_STEP_MARK = /@ngInject\b/;
const NOT_THE_APPS_OWN = /(^|\/)(vendor|dist|build|closure)\//;
const LIBRARY_BANNER = /@license AngularJS/;
const MINIFIED_LINE = 5000;

export function isAppsOwn(file: string, text: string): boolean {
  const isMinified = text.split('\n').some((line) => line.length > MINIFIED_LINE);
  return !NOT_THE_APPS_OWN.test(file) && !LIBRARY_BANNER.test(text) && !isMinified;
}

export function nodesIn(file: string, text: string): ts.Node[] {
  const nodes: ts.Node[] = [];
  const collect = (node: ts.Node) => {
    nodes.push(node);
    ts.forEachChild(node, collect);
  };
  collect(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return nodes;
}

/** Counted from 1. */
export function lineOf(node: ts.Node): number {
  return node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1;
}

export function sitesIn(file: string, text: string): Site[] {
  const nodes = nodesIn(file, text);
  const sites: Site[] = [];
  const add = (style: Site['style'], names: readonly ts.Node[]) => {
    for (const node of names) {
      if (!ts.isStringLiteralLike(node) && !ts.isIdentifier(node)) continue;
      if (ts.isIdentifier(node) !== (style === 'parameter')) continue;
      const name = /^_(.+)_$/.exec(node.text)?.[1] ?? node.text;
      const start = node.getStart() + node.getText().indexOf(name);
      if (start < node.getStart()) continue;
      sites.push({ file, line: lineOf(node), start, name, style });
    }
  };

  const annotated = new Set<string | undefined>();
  const registered = new Set<string | undefined>();
  for (const node of nodes) {
    if (ts.isArrayLiteralExpression(node)) {
      const owner = injectOwner(node);
      if (owner !== undefined) add('$inject', node.elements);
      else if (isInlineAnnotation(node)) add('array', node.elements.slice(0, -1));
      else continue;
      annotated.add(owner ?? node.elements.at(-1)?.getText());
    } else if (ts.isCallExpression(node) && /\$injector\.get$/.test(node.expression.getText().slice(-20))) {
      add('$injector.get', node.arguments.slice(0, 1));
    } else if (ts.isIdentifier(node) && isHandedToInjector(node)) {
      registered.add(node.text);
    }
  }
  for (const node of nodes.filter(isFunction)) {
    const whole = ts.isConstructorDeclaration(node) ? node.parent : node;
    const name = (ts.isVariableDeclaration(whole.parent) ? whole.parent : whole).name?.getText();
    if ((name && annotated.has(name)) || ts.isArrayLiteralExpression(whole.parent)) continue;
    if (isHandedToInjector(whole) || (name && registered.has(name)) || isMarked(node) || isMarked(whole)) {
      add(
        'parameter',
        node.parameters.map((parameter) => parameter.name).filter((it) => it.getText() !== 'this'),
      );
    }
  }
  return sites;
}

function isFunction(node: ts.Node) {
  return (
    ts.isFunctionExpression(node) ||
    ts.isFunctionDeclaration(node) ||
    ts.isArrowFunction(node) ||
    ts.isConstructorDeclaration(node)
  );
}

/** What `array` is the `$inject` of, as written. */
function injectOwner({ parent }: ts.ArrayLiteralExpression): string | undefined {
  if (ts.isPropertyDeclaration(parent) && parent.name.getText() === '$inject') return parent.parent.name?.text ?? '';
  if (!ts.isBinaryExpression(parent)) return undefined;
  return /^(.+)(\.\$inject|\[['"]\$inject['"]\])$/.exec(parent.left.getText())?.[1];
}

function isInlineAnnotation(array: ts.ArrayLiteralExpression): boolean {
  const last = array.elements.at(-1);
  if (!last || !array.elements.some(ts.isStringLiteralLike)) return false;
  if (isHandedToInjector(array)) return true;
  // Elsewhere it could be any list, so ask for the same number of names as of parameters.
  return isFunction(last) && last.parameters.length === array.elements.length - 1;
}

function isHandedToInjector(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isPropertyAssignment(parent)) return parent.initializer === node && parent.name.getText() === 'controller';
  if (!ts.isCallExpression(parent) || parent.arguments.at(-1) !== node) return false;
  const { expression: callee, arguments: list } = parent;
  const method = ts.isPropertyAccessExpression(callee) ? callee.name.text : callee.getText();
  if (method === 'inject') return list.length === 1;
  if (!ts.isPropertyAccessExpression(callee)) return false;
  if (NAMED_RECIPES.test(method)) return list.length === 2 && list.some(ts.isStringLiteralLike);
  return /^(config|run)$/.test(method) && list.length === 1 && /^[\w.\s]*(app|module)/i.test(callee.getText());
}

/** Whether ng-annotate has been told to annotate it. */
function isMarked(node: ts.Node): boolean {
  const comments = node.getSourceFile().text.slice(node.getFullStart(), node.getStart());
  const first = isFunction(node) && node.body && ts.isBlock(node.body) ? node.body.statements[0] : undefined;
  return BUILD_STEP_MARK.test(comments) || /^['"]ngInject['"];?$/.test(first?.getText() ?? '');
}
