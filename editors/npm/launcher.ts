#!/usr/bin/env node
/** The npm package's command: runs the binary from this platform's optional dependency. */

import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { constants } from 'node:os';

const NAME = 'angularjs-analyzer';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const require = createRequire(import.meta.url);

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(2);
}

function findBinary(): string {
  const platform = `${process.platform}-${process.arch}`;
  const dependency = `${NAME}-${platform}`;
  try {
    return require.resolve(`${dependency}/${NAME}${process.platform === 'win32' ? '.exe' : ''}`);
  } catch {
    const { optionalDependencies } = require('./package.json') as { optionalDependencies: object };
    if (!(dependency in optionalDependencies)) fail(`${NAME} has no binary for ${platform}: build it with Cargo`);
    fail(
      `the package ${dependency}, which holds the binary, is not installed\n` +
        `help: install ${NAME} again on this machine, with optional dependencies (npm install --include=optional)`,
    );
  }
}

const binary = findBinary();
const child = spawn(binary, process.argv.slice(2), { stdio: 'inherit' });
// An editor that stops this process means to stop the server.
for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
child.on('error', (error) => fail(`cannot run ${binary}: ${error.message}`));
child.on('exit', (status, signal) => process.exit(signal ? 128 + constants.signals[signal] : status));
