/** Keeps each description until its pin or the generator changes, so that adding a library runs only that one. */

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Description, describe } from './describe.ts';
import { prerequisites } from './pins/all.ts';
import type { Pin } from './pins/pin.ts';

const FOLDER = join(import.meta.dirname, '../../target/descriptions');
const GENERATOR = readdirSync(import.meta.dirname)
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(join(import.meta.dirname, name), 'utf8'))
  .join();

export function described(pin: Pin, version: string): Description {
  const inputs = JSON.stringify([pin, version, prerequisites(pin)]);
  const file = join(FOLDER, `${createHash('sha256').update(GENERATOR).update(inputs).digest('hex')}.json`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8')) as Description;
  const description = describe(pin, version);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(file, JSON.stringify(description));
  return description;
}
