/** Deletes all that `unused` lists, as a person would from its JSON alone. */

import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ANALYZER } from './analyzer.ts';

interface Location {
  file: string;
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

export interface Entry extends Location {
  kind: string;
  name: string;
  code: Location[];
  named_at: Location[];
}

type Range = [start: number, end: number];

export function unusedIn(folder: string): { unused: Entry[]; lines: { unused: number } } {
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 29 } as const;
  return JSON.parse(execFileSync(ANALYZER, ['unused', '--format', 'json'], options)) as ReturnType<typeof unusedIn>;
}

export function remove(folder: string, entries: Entry[]): void {
  const files = new Set(entries.filter(({ kind }) => kind === 'file').map(({ file }) => file));
  for (const file of files) rmSync(join(folder, file));
  const places = entries.flatMap(({ code, named_at }) => [...code, ...named_at]).filter(({ file }) => !files.has(file));
  for (const file of new Set(places.map(({ file }) => file))) {
    let text = readFileSync(join(folder, file), 'utf8').replace(/^\uFEFF/, '');
    const widen = /\.[cm]?[jt]sx?$/.test(file) ? inScript(file, text) : (range: Range) => inOtherText(text, range);
    const rangeOf = (it: Location): Range => [
      offset(text, it.line, it.column),
      offset(text, it.end_line, it.end_column),
    ];
    // Blanks keep every other place where it is.
    for (const [start, end] of places.filter((it) => it.file === file).map((it) => widen(rangeOf(it)))) {
      text = text.slice(0, start) + text.slice(start, end).replace(/\S/g, ' ') + text.slice(end);
    }
    writeFileSync(join(folder, file), text);
  }
}

/** Lines and columns count from 1, and columns in characters. */
function offset(text: string, line: number, column: number): number {
  const lines = text.split('\n');
  const start = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, 0);
  const characters = Array.from(lines[line - 1] ?? '');
  return start + characters.slice(0, column - 1).join('').length;
}

function withComma(text: string, [start, end]: Range): Range {
  return [start, end + (/^\s*,/.exec(text.slice(end))?.[0].length ?? 0)];
}

/** A call goes from its dot, an item with its quotes and comma, and a declaration with its keywords. */
function inScript(file: string, text: string): (range: Range) => Range {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  return ([start, end]) => {
    if (text[start] === '.') return [start, end];
    const holds = (node: ts.Node) => (node.getStart() <= start && end <= node.end ? node : undefined);
    let node: ts.Node = source;
    for (let inner; (inner = node.forEachChild(holds));) node = inner;
    if (ts.isVariableDeclaration(node) && ts.isVariableDeclarationList(node.parent)) {
      const { declarations, parent: statement } = node.parent;
      const previous = declarations[declarations.indexOf(node) - 1];
      if (previous) return [previous.end, node.end];
      if (declarations.length === 1) node = statement;
    }
    return withComma(text, [node.getStart(), node.end]);
  };
}

/** A script tag, or else a line of a list. */
function inOtherText(text: string, [start]: Range): Range {
  const tags = [...text.matchAll(/<script\b[^>]*>\s*<\/script>/g), ...text.matchAll(/.+/g)];
  const around = tags.find(({ 0: found, index }) => index <= start && start < index + found.length);
  return around ? [around.index, around.index + around[0].length] : [start, start];
}
