/** Runs the binary under test. */

import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

export const ANALYZER = resolve(
  process.env.ANGULARJS_ANALYZER ?? join(import.meta.dirname, '../../target/debug/angularjs-analyzer'),
);

export interface Diagnostic {
  rule: string;
  severity: string;
  file: string;
  line: number;
  column: number;
  name?: string;
  message: string;
}

export interface Report {
  diagnostics: Diagnostic[];
  /** What could not be read. */
  notices: { message: string }[];
  summary: { files: number; injections: number; resolved: number; unknown: number; undecided: number };
}

/** The report of `check` in `folder`. Throws if the tool could not do its job. */
export function check(folder: string, ...flags: string[]): Report {
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 29 } as const;
  const { status, stdout, stderr, error } = spawnSync(ANALYZER, ['check', '--format', 'json', ...flags], options);
  if (error) throw new Error(`cannot run ${ANALYZER}; build it or set ANGULARJS_ANALYZER`, { cause: error });
  if (status !== 0 && status !== 1) throw new Error(`check failed in ${folder} with status ${status}: ${stderr}`);
  return JSON.parse(stdout) as Report;
}

/** Writes each text to its path under `folder`. */
export function writeFiles(folder: string, files: Iterable<[path: string, text: string]>): void {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}
