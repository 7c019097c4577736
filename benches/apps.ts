/** The real apps to measure on. */

import { cpSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative } from 'node:path';
import { unpacked, unpackedWheel } from '../tests/catalogue/registry.ts';

export interface App {
  name: string;
  folder: string;
}

const NPM_APPS = [
  ['maildev', '2.1.0'],
  ['@wvr/core', '2.2.7'],
  ['ng-admin', '1.0.13'],
  ['@spinnaker/core', '0.29.1'],
  ['angular-material', '1.2.5'],
  ['angular-ui-grid', '4.12.7'],
] as const;

/** Downloaded on first use. */
export function registryApps(): App[] {
  const fromNpm = NPM_APPS.map(([name, version]) => ({ name: `${name} ${version}`, folder: unpacked(name, version) }));
  return [...fromNpm, { name: 'horizon 23.3.0', folder: unpackedWheel('horizon', '23.3.0') }];
}

export function folderApp(path: string): App {
  const folder = realpathSync(path);
  return { name: basename(folder), folder };
}

/** Lends a new folder outside this repository, whose ignore rules would otherwise apply to it. */
export async function inTemporaryFolder<T>(use: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'angularjs-bench-')));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function inCopy<T>(app: App, use: (folder: string) => T | Promise<T>): Promise<T> {
  return inTemporaryFolder((folder) => {
    cpSync(app.folder, folder, { recursive: true, verbatimSymlinks: true });
    return use(folder);
  });
}

/** The JavaScript and TypeScript files under `folder`, without minified files. */
export function scriptsUnder(folder: string): string[] {
  return filesUnder(folder, /(?<!\.min|\.d)\.([cm]?js|jsx|tsx?|es6)$/);
}

/** The files with such a name, relative to `folder`, without packages. */
export function filesUnder(folder: string, name: RegExp): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && name.test(entry.name))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .filter((path) => !/(^|\/)(node_modules|bower_components|\.git)\//.test(path))
    .sort();
}
