/** What a person waits for in an editor. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Random } from '../../tests/node/random.ts';
import { sitesIn } from '../accuracy/sites.ts';
import { scriptsUnder } from '../apps.ts';
import type { Row } from '../table.ts';
import { Client, PATIENCE_MILLISECONDS } from './client.ts';
import { type Cost, median, percentile, timed } from './commands.ts';
import { Keystrokes } from './keystrokes.ts';

export const MISSED_TYPOS = 'typos not reported';
const PLACES = 100;
const FIRST_PLACES = 5;
const POLL_MILLISECONDS = 5;
const EDITS_PER_START = 20;
/** Lets the edited server finish its other files, which would slow a start beside it. */
const SETTLING_MILLISECONDS = 500;

/** An injection of a service that one other file registers. Lines and characters count from 0. */
export interface Place {
  file: string;
  line: number;
  character: number;
  name: string;
  definedIn: string;
}

/** Annotated places come first: those are what any AngularJS server understands. */
export function choosePlaces(folder: string): Place[] {
  const files = scriptsUnder(folder).filter(
    (file) => !/\b(dist|build|vendor|tests?|spec)\b/.test(file) && /\.[jt]s$/.test(file),
  );
  const read = (file: string) => readFileSync(join(folder, file), 'utf8');
  const homes = new Map<string, string[]>();
  for (const file of files) {
    for (const [, name = ''] of read(file).matchAll(/\.(?:factory|service)\(\s*['"]([\w$.-]+)['"]\s*,/g)) {
      homes.set(name, [...(homes.get(name) ?? []), file]);
    }
  }

  const annotated: Place[] = [];
  const others: Place[] = [];
  for (const file of new Random(1).shuffled(files).slice(0, 20 * PLACES)) {
    const text = read(file);
    for (const { name, line, start, style } of sitesIn(file, text)) {
      const [definedIn, rival] = homes.get(name) ?? [];
      if (!definedIn || rival || definedIn === file) continue;
      const character = start - text.lastIndexOf('\n', start) - 1;
      (style === 'array' ? annotated : others).push({ file, line: line - 1, character, name, definedIn });
    }
  }
  return [...annotated, ...others].slice(0, PLACES);
}

/** From starting the process to its first right definition. */
export function coldStart(command: string[], folder: string, places: Place[]): Promise<Cost> {
  const start = performance.now();
  return Client.with(command, folder, async (client) => {
    await firstDefinition(client, places);
    return { milliseconds: performance.now() - start, megabytes: client.megabytes('VmHWM') };
  });
}

/** Requests at each of `places`, then `edits` keystrokes, whose times are also given as shares of a cold start. */
export function session(command: string[], folder: string, places: Place[], edits: number): Promise<Row> {
  return Client.with(command, folder, async (client) => {
    for (const { file } of places) await client.open(file);
    await firstDefinition(client, places);

    const row: Row = {};
    for (const method of ['definition', 'hover', 'completion']) {
      const times = [];
      for (const { file, line, character } of places)
        times.push(await timed(client.ask.bind(client, method, file, line, character + 1)));
      row[`${method} ms`] = spread(times);
    }

    const keystrokes = new Keystrokes(client, folder, places);
    const memory: number[] = [];
    const starts: Cost[] = [];
    for (let done = 0; done < edits; done += 2) {
      // The two take turns, so that a busy minute slows both alike.
      if (done % EDITS_PER_START === 0) {
        await setTimeout(SETTLING_MILLISECONDS);
        starts.push(await coldStart(command, folder, places));
      }
      await keystrokes.typeAndUndo();
      memory.push(client.megabytes('VmRSS'));
    }
    const start = median(starts);
    if (keystrokes.reportedTypos === 0) throw new Error('the server reported none of the typos');
    for (const [kind, times] of keystrokes.times) row[`keystroke, ${kind} ms`] = spread(times);
    const ofStart = (isWanted: (kind: string) => boolean) => {
      const times = [...keystrokes.times].flatMap(([kind, times]) => (isWanted(kind) ? times : []));
      return (percentile(times, 0.95) / start.milliseconds).toFixed(2);
    };
    row['diagnostics / start'] = ofStart((kind) => kind !== 'completion');
    row['completion / start'] = ofStart((kind) => kind === 'completion');
    const tenth = Math.ceil(memory.length / 10);
    return {
      'start ms': Math.round(start.milliseconds),
      ...row,
      [MISSED_TYPOS]: keystrokes.missedTypos,
      'MB, first tenth of edits': Math.round(percentile(memory.slice(0, tenth), 0.5)),
      'MB, last tenth': Math.round(percentile(memory.slice(-tenth), 0.5)),
      'MB, peak': Math.round(client.megabytes('VmHWM')),
    };
  });
}

/** Asks again and again, at several places: a server may answer nothing until it has indexed, or for some idiom. */
async function firstDefinition(client: Client, places: Place[]): Promise<void> {
  const first = places.slice(0, FIRST_PLACES);
  // An answer from an open file needs no index.
  const asked = first.filter(({ definedIn }) => !first.some(({ file }) => file === definedIn));
  const deadline = performance.now() + PATIENCE_MILLISECONDS;
  while (performance.now() < deadline) {
    for (const { file, line, character, definedIn } of asked.length > 0 ? asked : first) {
      await client.open(file);
      const answer = await client.ask('definition', file, line, character + 1);
      if (JSON.stringify(answer).includes(`"${client.uri(definedIn)}"`)) return;
    }
    await setTimeout(POLL_MILLISECONDS);
  }
  throw new Error(`no right definition at ${first.map(({ file, line }) => `${file}:${line + 1}`).join(', ')}`);
}

function spread(times: number[]): string {
  return [0.5, 0.95].map((share) => percentile(times, share).toFixed(1)).join(' / ');
}
