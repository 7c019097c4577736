/** Misspells injected names and sees whether `check` notices. */

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { check } from '../../tests/node/analyzer.ts';
import type { Random } from '../../tests/node/random.ts';
import { scriptsUnder } from '../apps.ts';
import { type Site, isAppsOwn, sitesIn } from './sites.ts';

export interface Typo extends Site {
  misspelling: string;
}

export type Outcome = 'error' | 'warning' | 'missed';

/** Each slips at the letter `at`, which is never the first or the last. */
const SLIPS: ((name: string, at: number) => string)[] = [
  (name, at) => name.slice(0, at) + name.slice(at + 1),
  (name, at) => name.slice(0, at + 1) + name.slice(at),
  (name, at) => name.slice(0, at) + name.charAt(at + 1) + name.charAt(at) + name.slice(at + 2),
  (name, at) => name.slice(0, at) + (name[at] === 'e' ? 'a' : 'e') + name.slice(at + 1),
  (name) => name.replace(/[a-z]/i, (first) => (first < 'a' ? first.toLowerCase() : first.toUpperCase())),
  (name) => `${name}s`,
];

/** Up to `limit` typos, spread evenly over the injections in the app's own code. */
export function chooseTypos(folder: string, limit: number, random: Random): Typo[] {
  const words = new Set<string>();
  const sites = scriptsUnder(folder).flatMap((file) => {
    const text = readFileSync(join(folder, file), 'utf8');
    for (const [word] of text.matchAll(/[\w$.-]+/g)) words.add(word);
    return isAppsOwn(file, text) ? sitesIn(file, text) : [];
  });
  return random
    .shuffled(sites.filter(({ name }) => name.length >= 3))
    .slice(0, limit)
    .flatMap((site) => {
      const at = 1 + random.below(site.name.length - 2);
      const candidates = random.shuffled(SLIPS).map((slip) => slip(site.name, at));
      // A misspelling that the app uses somewhere may be another real name.
      const misspelling = candidates.find((word) => word !== site.name && !words.has(word));
      return misspelling ? [{ ...site, misspelling }] : [];
    });
}

/** Runs `check` once with all of `typos` in place, then takes them out again. */
export function tryTypos(folder: string, typos: Typo[]): [Typo, Outcome][] {
  const originals = new Map(typos.map(({ file }) => [file, readFileSync(join(folder, file))]));
  try {
    for (const { file, start, name, misspelling } of typos.toSorted((a, b) => b.start - a.start)) {
      const text = readFileSync(join(folder, file), 'utf8');
      writeFileSync(join(folder, file), text.slice(0, start) + misspelling + text.slice(start + name.length));
    }
    const findings = check(folder).diagnostics;
    return typos.map((typo) => {
      const rules = findings
        .filter(({ file, line, name }) => file === typo.file && line === typo.line && name?.includes(typo.misspelling))
        .map(({ rule }) => rule);
      if (rules.includes('unknown-provider')) return [typo, 'error'];
      return [typo, rules.includes('misspelled-provider') ? 'warning' : 'missed'];
    });
  } finally {
    for (const [file, bytes] of originals) writeFileSync(join(folder, file), bytes);
  }
}
