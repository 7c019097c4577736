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
  if (needsSystemLibraries(readFileSync(server))) {
    console.error(`warning: ${server} is not static, so it will not start on Alpine or with an older glibc`);
  }
  const out = values.out ? asTyped(values.out) : join(REPOSITORY, 'target/packages');
  mkdirSync(out, { recursive: true });
  return { server, platform, out };
}

/** Whether this is a 64-bit Linux program that names a dynamic loader. */
export function needsSystemLibraries(program: Buffer): boolean {
  const INTERPRETER = 3;
  if (program.toString('latin1', 0, 5) !== '\x7fELF\x02') return false;
  const [table, entrySize, entries] = [program.readUInt32LE(32), program.readUInt16LE(54), program.readUInt16LE(56)];
  const segments = Array.from({ length: entries }, (_, index) => program.readUInt32LE(table + index * entrySize));
  return segments.includes(INTERPRETER);
}

/** Linked statically where that is possible, so that it runs whatever C library a machine has. */
function buildServer(): string {
  const target = join(REPOSITORY, 'target');
  const build = ['rustc', '--release', '--locked', '--bin', NAME, '--target-dir', target];
  const linking = process.platform === 'linux' ? ['--', '-C', 'target-feature=+crt-static'] : [];
  try {
    execFileSync('cargo', [...build, ...linking], { cwd: REPOSITORY, stdio: 'inherit' });
  } catch {
    fail('Cargo could not build the server: install Rust, or name a built binary with --server');
  }
  return join(target, 'release', binaryName(HOST));
}

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(2);
}
