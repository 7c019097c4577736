/** `check` against the real AngularJS, on random apps. `DIFFERENTIAL_APPS` and `DIFFERENTIAL_SEED` choose them. */

import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { type Diagnostic, check, writeFiles } from './analyzer.ts';
import { type App, files, text, without } from './differential/app.ts';
import { generate } from './differential/generate.ts';
import { type Fault, Oracle } from './differential/oracle.ts';

const COUNT = Number(process.env.DIFFERENTIAL_APPS ?? 100);
const FIRST_SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const MOST_SHOWN = 5;

const oracle = new Oracle();
after(() => oracle.close());

function errorsOf(app: App): Diagnostic[] {
  const folder = mkdtempSync(join(tmpdir(), 'differential-'));
  try {
    writeFiles(
      folder,
      files(app).map(({ path, lines }) => [path, text(lines)]),
    );
    return check(folder).diagnostics.filter(({ severity }) => severity === 'error');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function differences(app: App, faults = oracle.faults(app)): string[] {
  const errors = errorsOf(app);
  const agree = (fault: Fault, { file, line, rule, message }: Diagnostic) =>
    fault.file === file && fault.line === line && fault.rule === rule && fault.messages.includes(message);
  // Once a missing module is there, it may supply any name.
  const lacksModule = faults.some(({ rule }) => rule === 'unknown-module');
  const isCertain = ({ rule }: Fault) => !lacksModule || !['unknown-provider', 'unknown-controller'].includes(rule);
  const isJudged = ({ file, line }: Diagnostic) =>
    !faults.some((it) => it.hidesCode && it.file === file && it.line === line);
  const missed = faults.filter((fault) => isCertain(fault) && !errors.some((error) => agree(fault, error)));
  const invented = errors.filter((error) => isJudged(error) && !faults.some((fault) => agree(fault, error)));
  return [
    ...missed.map(({ file, line, rule, messages }) => `only AngularJS: ${file}:${line} ${rule}: ${messages[0]}`),
    ...invented.map(({ file, line, rule, message }) => `only check: ${file}:${line} ${rule}: ${message}`),
  ];
}

/** The app without the lines that the difference does not need, and what differs. */
function smallestCase(app: App): string {
  for (const line of [...app.body, ...app.scripts.flatMap(({ lines }) => lines).reverse()]) {
    if (!line.isEssential && differences(without(app, line)).length > 0) app = without(app, line);
  }
  return files(app)
    .map(({ path, lines }) => `--- ${path}\n${text(lines)}`)
    .concat(differences(app).join('\n'))
    .join('');
}

test('check reports the root causes that AngularJS throws, in its words, and nothing else', (context) => {
  assert.ok(COUNT > 0 && Number.isInteger(FIRST_SEED), 'DIFFERENTIAL_APPS and DIFFERENTIAL_SEED must be numbers');
  const tally: Record<string, number> = {};
  const differing: number[] = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const app = generate(seed);
    const faults = oracle.faults(app);
    for (const kind of faults.length > 0 ? faults.map(({ rule }) => rule) : ['sound apps']) {
      tally[kind] = (tally[kind] ?? 0) + 1;
    }
    if (differences(app, faults).length > 0) differing.push(seed);
  }
  context.diagnostic(`${COUNT} apps: ${JSON.stringify(tally)}`);
  const cases = differing.slice(0, MOST_SHOWN).map((seed) => `=== seed ${seed}\n${smallestCase(generate(seed))}`);
  assert.ok(differing.length === 0, `${differing.length} apps differ: ${differing.join(' ')}\n${cases.join('\n')}`);
});
