/** Packs two tarballs: the package that users install, and the one with a platform's binary. */

import { buildSync } from 'esbuild';
import { execSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { binaryName, crateField, NAME, packingOptions, PLATFORMS, REPOSITORY, VERSION } from '../packing.mts';

const { server, platform, out } = packingOptions();
const [os, cpu] = platform.split('-');

pack(
  {
    name: NAME,
    description: crateField('description'),
    keywords: ['angularjs', 'lsp', 'linter', 'dependency-injection'],
    type: 'module',
    bin: { [NAME]: 'launcher.js' },
    engines: { node: '>=14' },
    optionalDependencies: Object.fromEntries(PLATFORMS.map((each) => [`${NAME}-${each}`, VERSION])),
  },
  (folder) => {
    buildSync({ entryPoints: [join(import.meta.dirname, 'launcher.ts')], outdir: folder, target: 'node14' });
    copyFileSync(join(import.meta.dirname, 'README.md'), join(folder, 'README.md'));
    copyFileSync(join(REPOSITORY, `${NAME}.schema.json`), join(folder, `${NAME}.schema.json`));
  },
);

pack(
  {
    name: `${NAME}-${platform}`,
    description: `The ${platform} binary of ${NAME}`,
    os: [os],
    cpu: [cpu],
    // Yarn cannot run a binary that it keeps in an archive.
    preferUnplugged: true,
  },
  (folder) => {
    copyFileSync(server, join(folder, binaryName(platform)));
    chmodSync(join(folder, binaryName(platform)), 0o755);
  },
);

function pack(fields: { name: string; [field: string]: unknown }, fill: (folder: string) => void): void {
  const folder = mkdtempSync(join(tmpdir(), `${NAME}-`));
  try {
    const manifest = { ...fields, version: VERSION, license: crateField('license') };
    writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    copyFileSync(join(REPOSITORY, 'LICENSE'), join(folder, 'LICENSE'));
    fill(folder);
    execSync('npm pack --loglevel=error', { cwd: folder, env: { ...process.env, npm_config_pack_destination: out } });
    console.log(join(out, `${fields.name}-${VERSION}.tgz`));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
