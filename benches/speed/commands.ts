/** Times whole processes: `check`, and what it is compared with. */

import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ANALYZER } from '../../tests/node/analyzer.ts';
import { inTemporaryFolder } from '../apps.ts';

const ROOT = join(import.meta.dirname, '../..');

export interface Cost {
  milliseconds: number;
  megabytes: number;
}

export const CHECK = [ANALYZER, 'check', '--format', 'json'];

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)] ?? NaN;
}

export function median(costs: Cost[]): Cost {
  const middle = (field: keyof Cost) =>
    percentile(
      costs.map((cost) => cost[field]),
      0.5,
    );
  return { milliseconds: middle('milliseconds'), megabytes: middle('megabytes') };
}

export async function timed(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** One run, under GNU time. Status 1 means findings, from `check` and from ESLint. */
export function cost(command: string[], folder: string): Cost {
  const start = performance.now();
  const { status, stderr, error } = spawnSync('time', ['--format=%M', ...command], {
    cwd: folder,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const milliseconds = performance.now() - start;
  if (error) throw new Error('cannot run GNU time, which measures peak memory', { cause: error });
  if (status !== 0 && status !== 1) throw new Error(`${command.join(' ')} ended with status ${status}: ${stderr}`);
  return { milliseconds, megabytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
}

/** Builds `benches/parse.rs` and gives the path of its executable. */
export function buildParser(): string {
  const flags = ['bench', '--bench', 'parse', '--no-run', '--message-format=json-render-diagnostics'];
  const output = execFileSync('cargo', flags, { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  const messages = output
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as { target?: { name: string }; executable?: string });
  const executable = messages.find(({ target }) => target?.name === 'parse')?.executable;
  if (!executable) throw new Error('cargo built no `parse` benchmark');
  return executable;
}

/** One run of ESLint with only eslint-plugin-angular's DI rules, on as many threads as it sees fit. */
export function eslintCost(folder: string): Promise<Cost> {
  return inTemporaryFolder((settings) => {
    const config = join(settings, 'eslint.config.mjs');
    writeFileSync(
      config,
      `import angular from '${import.meta.resolve('eslint-plugin-angular')}';
      import typescript from '${import.meta.resolve('typescript-eslint')}';
      export default [
        { files: ['**/*.ts', '**/*.tsx'], ignores: ['**/*.d.ts'], languageOptions: { parser: typescript.parser } },
        { ignores: ['**/*.min.js', '**/bower_components'] },
        { plugins: { angular }, rules: { 'angular/di': [1, 'array'], 'angular/di-order': 1, 'angular/di-unused': 1 } },
      ];`,
    );
    const eslint = join(ROOT, 'node_modules/eslint/bin/eslint.js');
    const flags = ['--config', config, '--no-inline-config', '--concurrency=auto', '--format=json'];
    return cost([process.execPath, eslint, ...flags, '.'], folder);
  });
}
