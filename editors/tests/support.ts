/** What `.ci/editors` has prepared, and folders to work in. */

import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { REPOSITORY } from '../packing.mts';

/** How long a step may take on a slow, busy machine. Only a failing test waits this long. */
export const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 180_000);

export function prepared(name: 'PACKAGES' | 'ANGULARJS_ANALYZER' | 'NVIM_BINARY' | 'CHROMIUM'): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run these tests with .ci/editors`);
  return value;
}

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'editors-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

export function freshFolder(): string {
  return mkdtempSync(join(scratch, 'f'));
}

export function copyOfWorkspace(name: string): string {
  const copy = join(freshFolder(), name);
  cpSync(join(REPOSITORY, 'test-workspaces', name), copy, { recursive: true });
  return copy;
}
