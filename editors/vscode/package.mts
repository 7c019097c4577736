/** Bundles the extension and packs it with a server into a `.vsix`. */

import { createVSIX } from '@vscode/vsce';
import { build, type BuildOptions } from 'esbuild';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binaryName, NAME, packingOptions, REPOSITORY, VERSION } from '../packing.mts';

const { server, platform, out } = packingOptions();
process.chdir(import.meta.dirname);
const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
if (version !== VERSION) throw new Error(`package.json has version ${version}, and Cargo.toml has ${VERSION}`);

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
const inputs = [
  ...(await bundle({ entryPoints: ['src/extension.ts'], platform: 'node', target: 'node18', external: ['vscode'] })),
  ...(await bundle({ entryPoints: ['webview/graph.ts', 'webview/graph.css'], target: 'chrome114' })),
];
writeFileSync('dist/third-party-notices.txt', notices(inputs));
copyFileSync(join(REPOSITORY, 'LICENSE'), 'dist/LICENSE.txt');
copyFileSync(server, join('dist', binaryName(platform)));
chmodSync(join('dist', binaryName(platform)), 0o755);

await createVSIX({
  packagePath: join(out, `${NAME}-${platform}-${VERSION}.vsix`),
  target: platform,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});

/** Returns the files that went into the bundle. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const common = { absWorkingDir: import.meta.dirname, bundle: true, minify: true, outdir: 'dist' };
  const { metafile } = await build({ ...options, ...common, metafile: true });
  return Object.keys(metafile.inputs);
}

/** The licences of the packages that these files belong to. */
function notices(files: string[]): string {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notice = (folder: string) => {
    const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!licence) throw new Error(`${folder} has no licence file`);
    return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(folder, licence), 'utf8')}`;
  };
  return [...folders].sort().map(notice).join('\n\n');
}
