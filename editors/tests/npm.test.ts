/** Installs the packed tarballs with the real npm, from a registry on this machine that holds nothing else. */

import assert from 'node:assert/strict';
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { HOST, NAME, PLATFORMS, VERSION } from '../packing.mts';
import { copyOfWorkspace, freshFolder, PATIENCE_MS, prepared } from './support.ts';

const tarball = (name: string) => join(prepared('PACKAGES'), `${name}-${VERSION}.tgz`);
const manifest = (name: string) =>
  JSON.parse(execFileSync('tar', ['-xzOf', tarball(name), 'package/package.json'], { encoding: 'utf8' })) as object;

const manifests = new Map([NAME, `${NAME}-${HOST}`].map((name) => [name, manifest(name)]));
// The other platforms are listed, so that npm has to choose.
for (const platform of PLATFORMS.filter((platform) => platform !== HOST)) {
  const [os, cpu] = platform.split('-');
  manifests.set(`${NAME}-${platform}`, { name: `${NAME}-${platform}`, version: VERSION, os: [os], cpu: [cpu] });
}

const downloads = new Set<string>();
const registry = createServer(({ url = '', headers }, response) => {
  const [, name = '', file] = url.split('/');
  if (!manifests.has(name)) return void response.writeHead(404).end();
  if (file) {
    downloads.add(name);
    return void response.end(readFileSync(tarball(name)));
  }
  const version = { ...manifests.get(name), dist: { tarball: `http://${headers.host}/${name}/package.tgz` } };
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ name, 'dist-tags': { latest: VERSION }, versions: { [VERSION]: version } }));
});
before(() => once(registry.listen(0, '127.0.0.1'), 'listening'));
after(() => registry.close());

function run(cwd: string, command: 'npm' | 'npx', ...args: string[]) {
  const env = {
    PATH: process.env.PATH,
    HOME: freshFolder(),
    npm_config_registry: `http://127.0.0.1:${(registry.address() as AddressInfo).port}`,
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((done) =>
    execFile(command, args, { cwd, env, timeout: PATIENCE_MS }, (error, stdout, stderr) =>
      done({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    ),
  );
}

async function project(...installArguments: string[]): Promise<string> {
  const folder = freshFolder();
  const { status, stderr } = await run(folder, 'npm', 'install', '--prefix', folder, ...installArguments);
  assert.equal(status, 0, stderr);
  return folder;
}

test("npx fetches only this platform's binary, and checks an app", async () => {
  const { status, stdout, stderr } = await run(copyOfWorkspace('classic-faults'), 'npx', '--yes', NAME, 'check');
  assert.match(stdout, /Unknown provider: pircesProvider <- pirces <- cart/, stderr);
  assert.equal(status, 1);
  assert.deepEqual([...downloads].sort(), [NAME, `${NAME}-${HOST}`]);
});

test('the tarballs install offline, and the exit status comes through', async () => {
  const folder = await project('--offline', tarball(NAME), tarball(`${NAME}-${HOST}`));
  assert.equal((await run(folder, 'npx', NAME, '--version')).stdout, `${NAME} ${VERSION}\n`);
  assert.equal((await run(folder, 'npx', NAME, 'check', copyOfWorkspace('greenhouse'))).status, 0);
  assert.equal((await run(folder, 'npx', NAME, 'check', 'no such folder')).status, 2);
});

test('the server speaks through the launcher, and ends with it', { timeout: 2 * PATIENCE_MS }, async () => {
  const launcher = spawn(join(await project(NAME), 'node_modules/.bin', NAME), ['server']);
  const request = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params: { capabilities: {} } });
  launcher.stdin.write(`Content-Length: ${request.length}\r\n\r\n${request}`);
  assert.match(String(await once(launcher.stdout, 'data')), /^Content-Length/);
  launcher.kill('SIGTERM');
  // `close` waits for every process that holds the pipes.
  assert.deepEqual(await once(launcher, 'close'), [143, null]);
});

test('without optional dependencies, the command says what is missing', async () => {
  const folder = await project('--omit=optional', NAME);
  assert.deepEqual(
    readdirSync(join(folder, 'node_modules')).filter((name) => name.startsWith(NAME)),
    [NAME],
  );
  const { status, stderr } = await run(folder, 'npx', NAME, 'check');
  assert.match(stderr, new RegExp(`${NAME}-${HOST}.* is not installed\nhelp: .*--include=optional`));
  assert.equal(status, 2);
});
