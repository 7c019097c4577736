/** Measures errors, resolved injections and caught typos on real apps. See docs/accuracy.md. */

import { parseArgs } from 'node:util';
import { check } from '../../tests/node/analyzer.ts';
import { Random } from '../../tests/node/random.ts';
import { folderApp, inCopy, registryApps } from '../apps.ts';
import { type Row, count, printTable, share } from '../table.ts';
import { type Outcome, type Typo, chooseTypos, tryTypos } from './typos.ts';

const TYPOS_PER_RUN = 25;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    typos: { type: 'string', default: '200' },
    retries: { type: 'string', default: '20' },
    seed: { type: 'string', default: '1' },
  },
});

function outcomes(folder: string): Map<Typo, Outcome> {
  const typos = chooseTypos(folder, count('typos', values.typos), new Random(count('seed', values.seed)));
  const results = new Map<Typo, Outcome>();
  const attempt = (batch: Typo[]) => tryTypos(folder, batch).forEach((result) => results.set(...result));
  for (let start = 0; start < typos.length; start += TYPOS_PER_RUN) attempt(typos.slice(start, start + TYPOS_PER_RUN));
  // One typo can hide another: with `$stateProvider` misspelled, its states are never seen.
  const missed = typos.filter((typo) => results.get(typo) === 'missed');
  for (const typo of missed.slice(0, count('retries', values.retries))) attempt([typo]);
  return results;
}

const rows: Row[] = [];
for (const app of positionals.length > 0 ? positionals.map(folderApp) : registryApps()) {
  await inCopy(app, (folder) => {
    const { diagnostics, summary } = check(folder);
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    for (const { file, line, message } of errors) console.error(`${app.name}: error: ${file}:${line} ${message}`);

    const results = [...outcomes(folder)];
    const having = (outcome: Outcome) => results.filter(([, it]) => it === outcome).map(([typo]) => typo);
    for (const { file, line, name, misspelling, style } of having('missed')) {
      console.error(`${app.name}: missed: ${file}:${line} ${name} as ${misspelling} (${style})`);
    }
    rows.push({
      App: app.name,
      Errors: errors.length,
      Injections: summary.injections,
      Resolved: share(summary.resolved, summary.injections),
      Typos: results.length,
      Reported: share(results.length - having('missed').length, results.length),
      'As errors': share(having('error').length, results.length),
    });
  });
}
printTable(rows);
