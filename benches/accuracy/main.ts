/** Measures errors on untouched apps, and how many seeded faults fail `check`. See docs/accuracy.md. */

import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { ANALYZER } from '../../tests/node/analyzer.ts';
import { Random } from '../../tests/node/random.ts';
import { folderApp, inCopy, registryApps } from '../apps.ts';
import { type Row, count, printTable, share } from '../table.ts';
import { takeCensus } from './census.ts';
import { type Fault, chooseFaults, errorsIn, failsCheck } from './faults.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    'per-kind': { type: 'string', default: '3' },
    seed: { type: 'string', default: '1' },
  },
});

/** Lists the errors and the misses, and gives the faults that fail the check. */
function measure(title: string, folder: string, faults: Fault[]): { errors: number; caught: Fault[] } {
  const errors = errorsIn(folder);
  for (const { file, line, message } of errors) console.error(`${title}: error: ${file}:${line} ${message}`);
  const caught = faults.filter((fault) => failsCheck(folder, fault, errors));
  for (const { kind, at, text } of faults.filter((fault) => !caught.includes(fault))) {
    console.error(`${title}: missed: ${kind}: ${at.file}: ${at.name} as ${text}`);
  }
  return { errors: errors.length, caught };
}

function shares(faults: Fault[], plain: Fault[], closed: Fault[]): Row {
  const of = (caught: Fault[]) => share(faults.filter((fault) => caught.includes(fault)).length, faults.length);
  return { Faults: faults.length, 'Fail the check': of(plain), 'After init': of(closed) };
}

const rows: Row[] = [];
const [seeded, plain, closed]: [Fault[], Fault[], Fault[]] = [[], [], []];
for (const app of positionals.length > 0 ? positionals.map(folderApp) : registryApps()) {
  await inCopy(app, (folder) => {
    const random = new Random(count('seed', values.seed));
    const faults = chooseFaults(takeCensus(folder), count('per-kind', values['per-kind']), random);
    const before = measure(app.name, folder, faults);
    execFileSync(ANALYZER, ['init'], { cwd: folder, stdio: 'ignore' });
    const after = measure(`${app.name}, after init`, folder, faults);
    seeded.push(...faults);
    plain.push(...before.caught);
    closed.push(...after.caught);
    rows.push({ App: app.name, Errors: before.errors, ...shares(faults, plain, closed) });
  });
}
printTable([...rows, { App: 'All', ...shares(seeded, plain, closed) }]);
const ofKind = (kind: string) => seeded.filter((fault) => fault.kind === kind);
printTable(
  [...new Set(seeded.map(({ kind }) => kind))].map((kind) => ({ Kind: kind, ...shares(ofKind(kind), plain, closed) })),
);
