/** Measures speed and memory, each figure beside its yardstick in one run. See docs/benchmarks.md. */

import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ANALYZER, check, writeFiles } from '../../tests/node/analyzer.ts';
import { type App, folderApp, inCopy, inTemporaryFolder, registryApps } from '../apps.ts';
import { type Row, count, printTable } from '../table.ts';
import { CHECK, type Cost, buildParser, cost, eslintCost, median } from './commands.ts';
import { type Files, longChain, manyApps, manyFaults, manyFiles, oneLargeFile } from './generate.ts';
import { MISSED_TYPOS, choosePlaces, coldStart, session } from './server.ts';

const SERVER = [ANALYZER, 'server'];
const PARTS: Record<string, (() => Promise<void>) | undefined> = {
  check: checks,
  base: bases,
  usage,
  scaling,
  start: starts,
  editing,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: 'string', default: Object.keys(PARTS).join(',') },
    files: { type: 'string', default: '1000,10000,100000' },
    runs: { type: 'string', default: '5' },
    edits: { type: 'string', default: '200' },
    'editing-files': { type: 'string', default: '10000' },
    'eslint-limit': { type: 'string', default: '20000' },
    'other-server': { type: 'string' },
    parser: { type: 'string' },
  },
});
const sizes = values.files.split(',').map((size) => count('files', size));
const runs = count('runs', values.runs);

/** The folders given; or else the registry apps, and a generated app of each of `files`. */
async function forEachApp(files: number[], use: (app: App) => Promise<void>, registry = registryApps): Promise<void> {
  const isChosen = positionals.length > 0;
  for (const app of isChosen ? positionals.map(folderApp) : registry()) {
    await inCopy(app, (folder) => use({ ...app, folder }));
  }
  for (const size of isChosen ? [] : files) {
    await inGenerated(manyFiles(size), (folder) => use({ name: `generated, ${size} files`, folder }));
  }
}

function inGenerated<T>(files: Files, use: (folder: string) => T | Promise<T>): Promise<T> {
  return inTemporaryFolder((folder) => {
    writeFiles(folder, files);
    // Giving up early must not pass for speed.
    const { summary } = check(folder);
    if (summary.resolved === 0 || summary.resolved + summary.unknown < summary.injections) {
      throw new Error(`check did not decide all of a generated app: ${JSON.stringify(summary)}`);
    }
    return use(folder);
  });
}

/** The median of each measurement. They take turns, so that a busy moment slows all alike. */
async function sideBySide<const T extends (() => Cost | Promise<Cost>)[]>(...measurements: T) {
  const costs = measurements.map((): Cost[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, measure] of measurements.entries()) costs[index]?.push(await measure());
  }
  return costs.map(median) as { [K in keyof T]: Cost };
}

function columns(title: string, { milliseconds, megabytes }: Cost): Row {
  return { [`${title} ms`]: Math.round(milliseconds), [`${title} MB`]: Math.round(megabytes) };
}

function ratio(a: Cost, b: Cost, field: keyof Cost = 'milliseconds'): string {
  return (a[field] / b[field]).toFixed(2);
}

async function checks(): Promise<void> {
  const parser = values.parser ? resolve(values.parser) : buildParser();
  const rows: Row[] = [];
  await forEachApp(sizes, async ({ name, folder }) => {
    const { files } = check(folder).summary;
    const [ours, parse] = await sideBySide(
      () => cost(CHECK, folder),
      () => cost([parser, '.'], folder),
    );
    const eslint = files <= count('eslint-limit', values['eslint-limit']) ? await eslintCost(folder) : undefined;
    rows.push({
      App: name,
      Files: files,
      ...columns('check', ours),
      'parse ms': Math.round(parse.milliseconds),
      'check / parse': ratio(ours, parse),
      'ESLint / check': eslint ? ratio(eslint, ours) : '',
    });
  });
  printTable(rows);
}

/** The change edits a script that the app runs, and adds one, so that nothing of the evaluation can be kept. */
async function bases(): Promise<void> {
  const rows: Row[] = [];
  await forEachApp(sizes, async ({ name, folder }) => {
    const [place] = choosePlaces(folder);
    if (!place) return console.error(`${name}: no script to change`);
    const author = ['-c', 'user.name=bench', '-c', 'user.email=bench@example.invalid', '-c', 'gc.auto=0'];
    for (const step of ['init --quiet', 'add --all', 'commit --quiet --allow-empty --no-verify --message base']) {
      execFileSync('git', [...author, ...step.split(' ')], { cwd: folder });
    }
    appendFileSync(join(folder, place.file), '\nvar changed = true;\n');
    writeFileSync(join(folder, 'added.js'), 'var added = true;\n');
    const [ours, base] = await sideBySide(
      () => cost(CHECK, folder),
      () => cost([...CHECK, '--base', 'HEAD'], folder),
    );
    rows.push({ App: name, ...columns('check', ours), ...columns('base', base), 'base / check': ratio(base, ours) });
  });
  printTable(rows);
}

async function usage(): Promise<void> {
  const rows: Row[] = [];
  await forEachApp(sizes, async ({ name, folder }) => {
    const [ours, unused, plan] = await sideBySide(
      () => cost(CHECK, folder),
      () => cost([ANALYZER, 'unused', '--format', 'json'], folder),
      () => cost([ANALYZER, 'plan', '--format', 'html'], folder),
    );
    const ratios = { 'unused / check': ratio(unused, ours), 'plan / check': ratio(plan, ours) };
    rows.push({ App: name, ...columns('check', ours), ...ratios });
  });
  printTable(rows);
}

async function scaling(): Promise<void> {
  const base = sizes[0] ?? 1;
  const axes = [
    ['files', manyFiles, sizes],
    ['services in one file', oneLargeFile, [base / 10, base]],
    ['unknown names', manyFaults, [base, base * 10]],
    ['links in a chain', longChain, [base, base * 10]],
    ['apps on shared modules', manyApps, [base / 100, base / 10]],
  ] as const;
  const rows: Row[] = [];
  for (const [axis, generate, steps] of axes) {
    let previous: Cost | undefined;
    for (const size of steps.map(Math.ceil)) {
      const [ours] = await inGenerated(generate(size), (folder) => sideBySide(() => cost(CHECK, folder)));
      const growth = previous && { 'time ×': ratio(ours, previous), 'memory ×': ratio(ours, previous, 'megabytes') };
      rows.push({ Axis: axis, Size: size, ...columns('check', ours), ...growth });
      previous = ours;
    }
  }
  printTable(rows);
}

async function starts(): Promise<void> {
  const other = values['other-server']?.split(' ');
  const rows: Row[] = [];
  await forEachApp(sizes, async (app) => {
    const places = choosePlaces(app.folder);
    if (places.length === 0) return console.error(`${app.name}: no injection to ask about`);
    // A new copy each time, as a server may leave a cache in the workspace.
    const start = (command: string[]) => () => inCopy(app, (folder) => coldStart(command, folder, places));
    const [ours, theirs] = await sideBySide(start(SERVER), ...(other ? [start(other)] : []));
    const comparison = theirs && { ...columns('other', theirs), 'other / start': ratio(theirs, ours) };
    rows.push({ App: app.name, ...columns('start', ours), ...comparison });
  });
  printTable(rows);
}

async function editing(): Promise<void> {
  const rows: Row[] = [];
  const measure = async ({ name, folder }: App) => {
    const places = choosePlaces(folder);
    if (places.length === 0) return console.error(`${name}: no injection to edit`);
    const figures = await session(SERVER, folder, places, count('edits', values.edits));
    // Beside unread code a typo may be undecided, but a generated app has none.
    const isGenerated = positionals.length === 0;
    if (isGenerated && figures[MISSED_TYPOS] !== 0) throw new Error(`${name}: the server missed a typo`);
    rows.push({ App: name, ...figures });
  };
  await forEachApp([count('editing-files', values['editing-files'])], measure, () => []);
  printTable(rows);
}

const parts = values.parts.split(',').map((name) => {
  const part = PARTS[name];
  if (!part) throw new Error(`--parts takes ${Object.keys(PARTS).join(', ')}, not "${name}"`);
  return part;
});
console.log(`${ANALYZER} on ${availableParallelism()} threads of ${cpus()[0]?.model}\n`);
for (const part of parts) await part();
