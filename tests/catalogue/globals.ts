/** The names that an environment defines, from the `globals` package. */

import globals from 'globals';
import { line } from './words.ts';

const ENVIRONMENTS = {
  language: ['builtin'],
  browser: ['browser'],
  worker: ['worker', 'serviceworker'],
  node: ['node', 'commonjs'],
  amd: ['amd'],
  tests: ['jasmine', 'mocha', 'chai', 'jest', 'qunit', 'protractor'],
} satisfies Record<string, (keyof typeof globals)[]>;

export function environmentLines(): string[] {
  return Object.entries(ENVIRONMENTS).map(([environment, sets]) => {
    const names = new Set(sets.flatMap((set) => Object.keys(globals[set])));
    return line(environment, ...[...names].sort());
  });
}
