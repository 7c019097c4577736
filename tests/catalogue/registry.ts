/** Unpacks pinned packages into a cache. Nothing in them runs, and their dependencies are not fetched. */

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const CACHE = join(import.meta.dirname, '../../target/packages');

/** The folder of `name@version`, downloaded on first use. */
export function unpacked(name: string, version: string): string {
  const spec = `${name}@${version}`;
  const folder = join(CACHE, spec.replace('/', '+'));
  if (existsSync(folder)) return folder;

  mkdirSync(CACHE, { recursive: true });
  const download = mkdtempSync(join(CACHE, 'download-'));
  try {
    const options = { cwd: download, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 } as const;
    const archive = execFileSync('npm', ['pack', '--ignore-scripts', '--loglevel=error', spec], options).trim();
    mkdirSync(join(download, 'content'));
    execFileSync('tar', ['-xzf', archive, '-C', 'content', '--strip-components=1'], options);
    renameSync(join(download, 'content'), folder);
  } finally {
    rmSync(download, { recursive: true });
  }
  return folder;
}

/** The same for a Python wheel. */
export function unpackedWheel(name: string, version: string): string {
  const folder = join(CACHE, `${name}==${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const partial = `${folder}.partial`;
  const flags = ['--quiet', '--no-deps', '--no-compile', '--only-binary=:all:', '--upgrade', '--target', partial];
  execFileSync('python3', ['-m', 'pip', 'install', ...flags, `${name}==${version}`], { stdio: 'pipe' });
  renameSync(partial, folder);
  return folder;
}
