/** What the scripts that pack the extension and the npm packages have in common. */

import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';

export const NAME = 'angularjs-analyzer';
export const REPOSITORY = resolve(import.meta.dirname, '..');
export const VERSION = crateField('version');

/** Node's `platform-arch`, which is also how VS Code names its targets. */
export const PLATFORMS = ['darwin-arm64', 'darwin-x64', 'linux-arm64', 'linux-x64', 'win32-arm64', 'win32-x64'];
export const HOST = `${process.platform}-${process.arch}`;

export function crateField(name: string): string {
  const value = new RegExp(`^${name} = "(.*)"`, 'm').exec(readFileSync(join(REPOSITORY, 'Cargo.toml'), 'utf8'))?.[1];
  return value ?? fail(`Cargo.toml has no ${name}`);
}

export function binaryName(platform: string): string {
  return platform.startsWith('win32') ? `${NAME}.exe` : NAME;
}

/** Reads `[--server FILE] [--platform NAME] [--out FOLDER]`. Without a server, builds one. */
export function packingOptions(): { server: string; platform: string; out: string } {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ options: { server: text, platform: text, out: text } });
  const platform = values.platform ?? HOST;
  if (!PLATFORMS.includes(platform)) fail(`the platform ${platform} is none of ${PLATFORMS.join(', ')}`);
  if (platform !== HOST && !values.server) fail(`name a binary for ${platform} with --server`);
  // `npm run` has changed the folder that the user typed the paths in.
  const asTyped = (path: string) => resolve(process.env.INIT_CWD ?? '.', path);
  const server = values.server ? asTyped(values.server) : buildServer();
  if (!statSync(server, { throwIfNoEntry: false })?.isFile()) fail(`there is no server at ${server}`);
  const out = values.out ? asTyped(values.out) : join(REPOSITORY, 'target/packages');
  mkdirSync(out, { recursive: true });
  return { server, platform, out };
}

function buildServer(): string {
  const target = join(REPOSITORY, 'target');
  try {
    execFileSync('cargo', ['build', '--release', '--locked', '--target-dir', target], {
      cwd: REPOSITORY,
      stdio: 'inherit',
    });
  } catch {
    fail('Cargo could not build the server: install Rust, or name a built binary with --server');
  }
  return join(target, 'release', binaryName(HOST));
}

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(2);
}
