/** Measures go-to-definition on real apps, against registrations found by their look alone. See docs/server.md. */

import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { ANALYZER } from '../../tests/node/analyzer.ts';
import { folderApp, inCopy, registryApps, scriptsUnder } from '../apps.ts';
import { Client } from '../speed/client.ts';
import { type Row, printTable, share } from '../table.ts';
import { isAppsOwn, lineOf, nodesIn, sitesIn } from './sites.ts';

/** What each recipe adds to its name in the injectors. */
const SUFFIXES = new Map<string, readonly string[]>([
  ...['factory', 'service', 'value', 'constant', 'provider'].map((recipe) => [recipe, ['', 'Provider']] as const),
  ['filter', ['Filter']],
  ['directive', ['Directive']],
]);

const SPEC = /[._-](spec|test|mock)s?\.|(^|\/)(tests?|specs?|e2e)\//i;

interface Location {
  uri: string;
  range: { start: { line: number } };
}

/** Each as `name file:line`. */
function declarationsIn(file: string, text: string): { registrations: string[]; keys: string[] } {
  const [registrations, keys]: [string[], string[]] = [[], []];
  for (const node of nodesIn(file, text)) {
    if (ts.isObjectLiteralElementLike(node) && node.name) {
      keys.push(`${node.name.getText().replace(/['"]/g, '')} ${file}:${lineOf(node.name)}`);
    }
    if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) continue;
    const [name] = node.arguments;
    if (node.arguments.length !== 2 || !name || !ts.isStringLiteralLike(name)) continue;
    const suffixes = SUFFIXES.get(node.expression.name.text) ?? [];
    registrations.push(...suffixes.map((suffix) => `${name.text}${suffix} ${file}:${lineOf(name)}`));
  }
  return { registrations, keys };
}

async function measure(app: string, folder: string, client: Client): Promise<Row> {
  const texts = scriptsUnder(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')] as const);
  const own = texts.filter(([file, text]) => isAppsOwn(file, text));
  const [registered, targets] = [new Set<string>(), new Set<string>()];
  for (const [file, text] of own) {
    const { registrations, keys } = declarationsIn(file, text);
    for (const target of [...registrations, ...keys]) targets.add(target);
    for (const it of SPEC.test(file) ? [] : registrations) registered.add(it.slice(0, it.indexOf(' ')));
  }

  const counts = { right: 0, none: 0, wrong: 0 };
  for (const [file, text] of own) {
    for (const { name, line, start } of sitesIn(file, text).filter((site) => registered.has(site.name))) {
      const character = start - text.lastIndexOf('\n', start) - 1;
      const [first] = ((await client.ask('definition', file, line - 1, character)) ?? []) as Location[];
      const path = first && relative(folder, fileURLToPath(first.uri)).replaceAll('\\', '/');
      const found = first && `${path}:${first.range.start.line + 1}`;
      const isRight = targets.has(`${name} ${found}`) && (SPEC.test(file) || !SPEC.test(path ?? ''));
      const outcome = isRight ? 'right' : found ? 'wrong' : 'none';
      counts[outcome] += 1;
      if (!isRight) console.error(`${app}: ${file}:${line} ${name} leads to ${found ?? 'nothing'}`);
    }
  }
  const sites = counts.right + counts.none + counts.wrong;
  return { App: app, Sites: sites, Right: share(counts.right, sites), 'No answer': counts.none, Other: counts.wrong };
}

const folders = process.argv.slice(2);
const rows: Row[] = [];
for (const app of folders.length > 0 ? folders.map(folderApp) : registryApps()) {
  const row = inCopy(app, (folder) => Client.with([ANALYZER, 'server'], folder, (it) => measure(app.name, folder, it)));
  rows.push(await row);
}
printTable(rows);
