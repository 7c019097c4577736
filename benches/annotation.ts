/**
 * Runs `check --fix` on copies of apps, as if they had no build step, and compares what it annotates with ng-annotate.
 * Usage: npm run annotation -- [--list] [FOLDER...]; without folders, the registry apps.
 */

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import ts from 'typescript';
import { type Diagnostic, check } from '../tests/node/analyzer.ts';
import { babelPlugin, ngAnnotate } from '../tests/node/annotators.ts';
import { type App, folderApp, inCopy, registryApps, scriptsUnder } from './apps.ts';
import { type Row, printTable } from './table.ts';

const { values, positionals } = parseArgs({ options: { list: { type: 'boolean' } }, allowPositionals: true });

/** Specs are not minified, and libraries and build output are not ours to fix. */
const NOT_SOURCE = /(^|\/)(dist|build|vendor|libs?|tests?|e2e[^/]*)\/|[.-](spec|test|mock)s?\.\w+$/i;

function read(folder: string): Map<string, string> {
  return new Map(scriptsUnder(folder).map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

function compile(fileName: string, source: string): ts.TranspileOutput {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, jsx: ts.JsxEmit.React, verbatimModuleSyntax: true };
  return ts.transpileModule(source, { fileName, compilerOptions, reportDiagnostics: true });
}

/** ng-annotate where it can parse the file, else its Babel port. */
function annotate(path: string, source: string): { before: string; after: string } {
  try {
    return { before: source, after: ngAnnotate(source) };
  } catch {
    const before = compile(path, source).outputText;
    try {
      return { before, after: babelPlugin(before) };
    } catch {
      return { before, after: before };
    }
  }
}

/** Each annotation, as its names. */
function annotationsIn(source: string): string[] {
  const found: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isArrayLiteralExpression(node)) {
      const last = node.elements.at(-1);
      const isInject = /\$inject\s*=\s*$/.test(source.slice(Math.max(0, node.pos - 20), node.pos));
      const isWrapper = last !== undefined && (ts.isFunctionLike(last) || ts.isClassLike(last));
      const names = node.elements.filter(ts.isStringLiteral).map(({ text }) => text);
      if ((isInject || isWrapper) && names.length > 0) found.push(names.join(', '));
    }
    node.forEachChild(visit);
  };
  visit(ts.createSourceFile('source.jsx', source, ts.ScriptTarget.Latest));
  return found;
}

/** What ng-annotate would still annotate. Its Babel port repeats a `$inject` that is there, which does not count. */
function leftToNgAnnotate(path: string, source: string): string[] {
  const { before, after } = annotate(path, source);
  const present = new Set(annotationsIn(before));
  return annotationsIn(after)
    .filter((names) => !present.has(names))
    .map((names) => `${path}: ${names}`);
}

function isUnannotated({ rule }: Diagnostic): boolean {
  return rule === 'implicit-annotation' || rule === 'strict-di';
}

function withoutBuildStep(folder: string): Diagnostic[] {
  writeFileSync(join(folder, 'angularjs-analyzer.toml'), 'annotated-by-build = false\n');
  return check(folder).diagnostics;
}

function measureFix(folder: string): Row {
  const [original, before] = [read(folder), withoutBuildStep(folder)];
  const after = check(folder, '--fix').diagnostics;
  const fixed = read(folder);
  check(folder, '--fix');
  const changed = [...fixed].filter(([path, text]) => text !== original.get(path));
  const errors = (path: string, text = '') => compile(path, text).diagnostics?.length ?? 0;
  const key = ({ file, rule, name }: Diagnostic) => `${file}: ${rule} ${name ?? ''}`;
  const known = new Set(before.map(key));
  const lists = {
    'Not fixed': after.filter(isUnannotated).map(({ file, line }) => `${file}:${line}`),
    'New findings': after.map(key).filter((finding) => !known.has(finding)),
    Unparsable: changed
      .filter(([path, text]) => errors(path, text) > errors(path, original.get(path)))
      .map(([path]) => path),
    'Changed by a second run': [...read(folder)]
      .filter(([path, text]) => text !== fixed.get(path))
      .map(([path]) => path),
    'Only ng-annotate': [...fixed]
      .filter(
        ([path, text]) => !NOT_SOURCE.test(path) && /angular|ngInject|\.(controller|factory|service)\(/.test(text),
      )
      .flatMap(([path, text]) => leftToNgAnnotate(path, text)),
  };
  return { Unannotated: before.filter(isUnannotated).length, ...counted(lists) };
}

function measureNgAnnotate(folder: string): Row {
  for (const path of new Set(
    withoutBuildStep(folder)
      .filter(isUnannotated)
      .map(({ file }) => file),
  )) {
    if (/\.([cm]?[jt]sx?|es6)$/.test(path)) {
      writeFileSync(join(folder, path), annotate(path, readFileSync(join(folder, path), 'utf8')).after);
    }
  }
  return counted({
    'Only check': check(folder)
      .diagnostics.filter(isUnannotated)
      .map(({ file, line }) => `${file}:${line}`),
  });
}

function counted(lists: Record<string, string[]>): Row {
  for (const [title, items] of Object.entries(values.list ? lists : {})) {
    for (const item of items) console.log(`${title}: ${item}`);
  }
  return Object.fromEntries(Object.entries(lists).map(([title, items]) => [title, items.length]));
}

const apps: App[] = positionals.length > 0 ? positionals.map(folderApp) : registryApps();
const rows: Row[] = [];
for (const app of apps) {
  rows.push({ App: app.name, ...(await inCopy(app, measureFix)), ...(await inCopy(app, measureNgAnnotate)) });
}
printTable(rows);
