/** What `.ci/pack` has made of the binaries in `target/binaries`. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { binaryName, NAME, needsSystemLibraries, REPOSITORY, VERSION } from '../packing.mts';
import { freshFolder } from './support.ts';

const BINARIES = join(REPOSITORY, 'target/binaries');
const packed = (name: string) => join(REPOSITORY, 'target/packages', name);

for (const platform of readdirSync(BINARIES)) {
  const binary = readFileSync(join(BINARIES, platform, binaryName(platform)));

  test(`npm installs the binary for ${platform} where the launcher looks`, () => {
    const folder = freshFolder();
    const tarballs = [NAME, `${NAME}-${platform}`].map((name) => packed(`${name}-${VERSION}.tgz`));
    // Without --force, npm refuses a package for another machine.
    execFileSync('npm', ['install', '--offline', '--force', '--loglevel=error', '--prefix', folder, ...tarballs]);
    const installed = (name: string) => readFileSync(join(folder, 'node_modules', `${NAME}-${platform}`, name));
    const { os, cpu } = JSON.parse(installed('package.json').toString()) as { os: string[]; cpu: string[] };
    assert.deepEqual([...os, ...cpu], platform.split('-'));
    assert.ok(installed(binaryName(platform)).equals(binary));
    assert.ok(!needsSystemLibraries(binary));
  });

  test(`the extension for ${platform} holds its binary and no other`, () => {
    const folder = freshFolder();
    execFileSync('python3', ['-m', 'zipfile', '--extract', packed(`${NAME}-${platform}-${VERSION}.vsix`), folder]);
    assert.ok(readFileSync(join(folder, 'extension.vsixmanifest'), 'utf8').includes(`TargetPlatform="${platform}"`));
    const binaries = readdirSync(join(folder, 'extension/dist')).filter((name) => name.startsWith(NAME));
    assert.deepEqual(binaries, [binaryName(platform)]);
    assert.ok(readFileSync(join(folder, 'extension/dist', binaryName(platform))).equals(binary));
  });
}

test('a program that needs shared libraries is recognised', () => {
  assert.ok(needsSystemLibraries(readFileSync('/bin/bash')));
});
