/** What the command line prints, judged by the schemas and programs that read it. */

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { instance } from '@viz-js/viz';
import { Ajv } from 'ajv';
import draft04 from 'ajv-draft-04';
import formats from 'ajv-formats';
import type { Log } from 'sarif';
import { parse } from 'yaml';
import { ANALYZER, writeFiles } from './analyzer.ts';

const ROOT = join(import.meta.dirname, '../..');
const folder = mkdtempSync(join(tmpdir(), 'formats'));
after(() => {
  rmSync(folder, { recursive: true });
});

writeFiles(folder, [
  [
    'index.html',
    `<html ng-app="app"><script src="node_modules/angular/angular.js"></script>
     <script src="my app/größe.js"></script><script src="warned.js"></script>`,
  ],
  [
    'my app/größe.js',
    String.raw`angular.module('billing', []).value('{0}[a](1)', 1);
     angular.module('app', ['say "hi" \\']); angular.module('say "hi" \\', []).run(['{0}[a](1)', function (a) {}]);`,
  ],
  ['warned.js', `angular.module('app').run(function ($q) {});`],
  ['binary.js', '\0\0\0\0'],
]);

function run(program: string, flags: string[], variables: Record<string, string> = {}) {
  const env = { ...process.env, GITHUB_WORKSPACE: folder, ...variables };
  return spawnSync(program, flags, { cwd: folder, env, encoding: 'utf8' });
}

function read(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

void test('SARIF is valid against the 2.1.0 schema, with rule help and related locations', () => {
  // One of the schema's patterns is not valid in Unicode mode.
  const validator = formats.default(new draft04.default({ strict: false, unicodeRegExp: false }));
  const schema = JSON.parse(read('node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json')) as object;
  const log = JSON.parse(run(ANALYZER, ['check', '--format', 'sarif']).stdout) as Log;
  assert.ok(validator.validate(schema, log), validator.errorsText());

  const [sarif] = log.runs;
  const result = sarif?.results?.[0];
  assert.ok(sarif && result);
  const rule = sarif.tool.driver.rules?.[result.ruleIndex ?? -1];
  assert.equal(rule?.id, 'unknown-provider');
  assert.match(rule.help?.markdown ?? '', /## Example/);
  assert.ok(result.message.text?.startsWith(String.raw`Unknown provider: {{0}}\[a\](1)Provider`));
  assert.equal(result.locations?.[0]?.physicalLocation?.artifactLocation?.uri, 'my%20app/gr%C3%B6%C3%9Fe.js');
  assert.equal(result.relatedLocations?.[0]?.physicalLocation?.region?.startLine, 1);
  assert.match(sarif.invocations?.[0]?.toolExecutionNotifications?.[0]?.message.text ?? '', /^binary\.js/);
});

void test('Graphviz reads the graph', async () => {
  const svg = (await instance()).renderString(run(ANALYZER, ['graph']).stdout, { format: 'svg' });
  assert.ok(svg.includes('>say &quot;hi&quot; \\</text>'), svg);
});

void test('the configuration schema tells right from wrong', () => {
  const isValid = new Ajv().compile(JSON.parse(read('angularjs-analyzer.schema.json')) as object);
  assert.ok(isValid({ exclude: ['dist'], apps: [{ module: 'a', 'strict-di': true }], rules: { 'strict-di': 'off' } }));
  for (const wrong of [{ exlude: [] }, { apps: [{}] }, { rules: { strict: 'off' } }, { rules: { 'strict-di': 2 } }]) {
    assert.ok(!isValid(wrong), JSON.stringify(wrong));
  }
});

function step(inputs: Record<string, string>) {
  const action = parse(read('action.yml')) as { runs: { steps: { id?: string; run?: string }[] } };
  const script = action.runs.steps.find((step) => step.id === 'check')?.run ?? '';
  return run('bash', ['-eo', 'pipefail', '-c', script], { INPUT_EXECUTABLE: ANALYZER, ...inputs });
}

void test("the action's check step annotates, writes SARIF and fails as its inputs say", () => {
  const failed = step({ INPUT_PATHS: 'my app\nwarned.js\n', INPUT_SARIF_FILE: 'new reports/out.sarif' });
  assert.equal(failed.status, 1);
  assert.match(failed.stdout, /^::error file=my app\/größe\.js,line=2,.*\n::warning file=warned\.js,/);
  const log = JSON.parse(readFileSync(join(folder, 'new reports/out.sarif'), 'utf8')) as Log;
  assert.equal(log.runs[0]?.results?.length, 2);
  assert.equal(step({ INPUT_PATHS: 'warned.js', INPUT_ARGS: '--undecided --no-baseline' }).status, 0);
  assert.equal(step({ INPUT_PATHS: 'warned.js', INPUT_DENY_WARNINGS: 'true' }).status, 1);
});

void test('the action hands its base to the check', () => {
  const { status, stderr } = step({ INPUT_PATHS: '.', INPUT_BASE: 'origin/main' });
  assert.equal(status, 2);
  assert.match(stderr, /`--base` needs a git repository/);
});

void test('the action fails when it cannot write its SARIF file', () => {
  for (const file of ['warned.js/out.sarif', 'my app']) {
    const { status, stdout } = step({ INPUT_PATHS: 'warned.js', INPUT_SARIF_FILE: file });
    assert.deepEqual([status, stdout], [2, `::error title=angularjs-analyzer::cannot write the sarif-file ${file}\n`]);
  }
});
