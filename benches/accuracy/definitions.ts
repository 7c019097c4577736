/** Measures go-to-definition on real apps, against definitions found by their look alone. See docs/accuracy.md. */

import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ANALYZER } from '../../tests/node/analyzer.ts';
import { filesUnder, folderApp, registryApps, inCopy, scriptsUnder } from '../apps.ts';
import { Client } from '../speed/client.ts';
import { type Row, printTable, share } from '../table.ts';
import { KINDS, type Kind, type Mention, inScript, inTemplate } from './names.ts';
import { isAppsOwn } from './sites.ts';

const SPEC = /[._-](spec|test|mock)s?\.|(^|\/)(tests?|specs?|e2e)\//i;

/** Lines and characters count from 0. */
type Placed = Mention & { file: string; line: number; character: number };

interface Location {
  uri: string;
  range: { start: { line: number } };
}

interface Outcome {
  kind: Kind;
  isRight: boolean;
}

function mentionsIn(folder: string): Placed[] {
  return [...scriptsUnder(folder), ...filesUnder(folder, /\.html$/)].flatMap((file) => {
    const text = readFileSync(join(folder, file), 'utf8').replace(/^\uFEFF/, '');
    if (!isAppsOwn(file, text)) return [];
    return (file.endsWith('.html') ? inTemplate(text) : inScript(file, text)).map((mention) => {
      const before = text.slice(0, mention.start).split('\n');
      return { ...mention, file, line: before.length - 1, character: before.at(-1)?.length ?? 0 };
    });
  });
}

/** The uses whose name the app defines outside its specs. A method has to be in a file that registers its service. */
function answerable(mentions: Placed[]): Placed[] {
  const definitions = mentions.filter(({ role, file }) => role === 'definition' && !SPEC.test(file));
  const services = new Map<string, string[]>();
  for (const { kind, name, file } of definitions) {
    if (kind === 'injection') services.set(file, [...(services.get(file) ?? []), name]);
  }
  const defined = new Set(
    definitions.flatMap(({ kind, name, file }) =>
      kind === 'method' ? (services.get(file) ?? []).map((it) => `method ${it}.${name}`) : [`${kind} ${name}`],
    ),
  );
  return mentions.filter(({ role, kind, name }) => role === 'use' && defined.has(`${kind} ${name}`));
}

async function measure(app: string, folder: string, client: Client): Promise<Outcome[]> {
  const mentions = mentionsIn(folder);
  const targets = new Set(
    mentions.filter((it) => it.role !== 'use').map((it) => `${it.kind} ${it.name} ${it.file}:${it.line + 1}`),
  );
  const outcomes: Outcome[] = [];
  for (const { kind, name, file, line, character } of answerable(mentions)) {
    const [first] = ((await client.ask('definition', file, line, character)) ?? []) as Location[];
    const path = first && relative(folder, fileURLToPath(first.uri)).replaceAll('\\', '/');
    const found = first && `${path}:${first.range.start.line + 1}`;
    const wanted = kind === 'method' ? name.slice(name.lastIndexOf('.') + 1) : name;
    const isRight = targets.has(`${kind} ${wanted} ${found}`) && (SPEC.test(file) || !SPEC.test(path ?? ''));
    if (!isRight) console.error(`${app}: ${file}:${line + 1} ${kind} ${name} leads to ${found ?? 'nothing'}`);
    outcomes.push({ kind, isRight });
  }
  return outcomes;
}

function row(app: string, outcomes: Outcome[]): Row {
  const cells = KINDS.map((kind) => {
    const asked = outcomes.filter((outcome) => outcome.kind === kind);
    const right = asked.filter((outcome) => outcome.isRight);
    return [kind, asked.length > 0 ? `${share(right.length, asked.length)} of ${asked.length}` : ''] as const;
  });
  return { App: app, ...Object.fromEntries(cells) };
}

const folders = process.argv.slice(2);
const measured: [string, Outcome[]][] = [];
for (const app of folders.length > 0 ? folders.map(folderApp) : registryApps()) {
  const asking = (folder: string) => Client.with([ANALYZER, 'server'], folder, (it) => measure(app.name, folder, it));
  measured.push([app.name, await inCopy(app, asking)]);
}
measured.push(['All', measured.flatMap(([, outcomes]) => outcomes)]);
printTable(measured.map(([app, outcomes]) => row(app, outcomes)));
