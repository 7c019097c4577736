/** Faults that break an app, and whether `check` fails for them. */

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Diagnostic, check } from '../../tests/node/analyzer.ts';
import type { Random } from '../../tests/node/random.ts';
import type { Census, Word } from './census.ts';

/** `at.name` gives way to `text`. An error has to speak of `about`. */
export interface Fault {
  kind: string;
  at: Word;
  text: string;
  about: string;
}

/** Each slips at the letter `at`, which is never the first or the last. */
const SLIPS: ((name: string, at: number) => string)[] = [
  (name, at) => name.slice(0, at) + name.slice(at + 1),
  (name, at) => name.slice(0, at + 1) + name.slice(at),
  (name, at) => name.slice(0, at) + name.charAt(at + 1) + name.charAt(at) + name.slice(at + 2),
  (name, at) => name.slice(0, at) + (name[at] === 'e' ? 'a' : 'e') + name.slice(at + 1),
];

/** Up to `limit` of each kind, no two about one name. */
export function chooseFaults({ defined, used, providers, words }: Census, limit: number, random: Random): Fault[] {
  // A word that the app has somewhere may be another real name.
  const isNew = (name: string) => name.split(/[^\w$]/).some((part) => part !== '' && !words.has(part));
  const slip = (name: string) => random.pick(SLIPS)(name, 1 + random.below(Math.max(1, name.length - 2)));
  const inItsStyle = (name: string) =>
    name.replace(/[a-z]+(?=([A-Z][a-z]*)?$)/, (letters) => `${letters.charAt(0)}izmo`);
  const replaced = (kind: string, uses: Word[], change: (name: string) => string) =>
    uses
      .map((at) => [at, change(at.name)] as const)
      .filter(([, text]) => isNew(text))
      .map(([at, text]) => ({ kind, at, text, about: text }));

  const fromAfar = used.service.flatMap(({ name, file }) => {
    const at = defined.service.get(name);
    return at && at.file !== file ? [{ kind: 'deleted service', at, text: `${name}Old`, about: name }] : [];
  });
  const instances = [...defined.service.values()].filter(({ name }) => /^\w+(Service|Factory|Api)$/i.test(name));
  const tooEarly = (instances.length > 0 ? providers : []).map((at) => {
    const { name } = random.pick(instances);
    return { kind: 'service in a config block', at, text: name, about: name };
  });
  const kinds: Fault[][] = [
    replaced('misspelled service', used.service, slip),
    replaced('service that never was', used.service, inItsStyle),
    fromAfar,
    tooEarly,
    replaced('misspelled controller', used.controller, slip),
    replaced('misspelled filter', used.filter, slip),
    replaced('misspelled module', used.module, slip),
  ];
  return kinds.flatMap((all) =>
    [...new Map(random.shuffled(all).map((it) => [it.at.name, it])).values()].slice(0, limit),
  );
}

export function errorsIn(folder: string): Diagnostic[] {
  return check(folder).diagnostics.filter(({ severity }) => severity === 'error');
}

/** Plants the fault, checks, and takes it out again. */
export function failsCheck(folder: string, { at, text, about }: Fault, before: Diagnostic[]): boolean {
  const path = join(folder, at.file);
  const original = readFileSync(path);
  const contents = original.toString('utf8');
  const concerning = (errors: Diagnostic[]) => errors.filter(({ name }) => name?.includes(about)).length;
  try {
    writeFileSync(path, contents.slice(0, at.start) + text + contents.slice(at.start + at.name.length));
    return concerning(errorsIn(folder)) > concerning(before);
  } finally {
    writeFileSync(path, original);
  }
}
