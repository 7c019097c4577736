/** Keystrokes of several kinds, timed until the file's diagnostics, or its completions, are back. */

import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../tests/node/random.ts';
import type { Client } from './client.ts';
import { timed } from './commands.ts';
import type { Place } from './server.ts';

interface Keystroke {
  file: string;
  line: number;
  character: number;
  text: string;
  /** A name that a diagnostic may have after it, and none once it is undone. Beside unread code it may be undecided. */
  reported?: string;
}

export class Keystrokes {
  readonly times = new Map<string, number[]>();
  reportedTypos = 0;
  missedTypos = 0;
  readonly #random = new Random(1);
  readonly #client: Client;
  readonly #folder: string;
  readonly #places: Place[];
  readonly #templates: string[];
  #count = 0;

  constructor(client: Client, folder: string, places: Place[]) {
    this.#client = client;
    this.#folder = folder;
    this.#places = places;
    const pages = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.html'));
    this.#templates = pages.sort().slice(0, places.length);
  }

  async typeAndUndo(): Promise<void> {
    const [kind, keystroke] = this.#next();
    if (!keystroke) return;
    const { file, line, character, text, reported } = keystroke;
    const [start, end] = [0, text.length].map((width) => ({ line, character: character + width }));
    const times = this.times.get(kind) ?? [];
    this.times.set(kind, times);
    const change = async (change: object, isTyped: boolean) => {
      await this.#client.change(file, change);
      if (kind === 'completion') return void (await this.#client.ask('completion', file, line, character));
      const messages = await this.#client.diagnostics(file);
      if (!reported) return;
      const isReported = messages.some((message) => message.includes(reported));
      if (isReported && !isTyped) throw new Error(`stale diagnostics about ${reported} in ${file}`);
      if (isReported) this.reportedTypos++;
      else if (isTyped) this.missedTypos++;
    };
    await this.#client.open(file);
    times.push(await timed(() => change({ range: { start, end: start }, text }, true)));
    times.push(await timed(() => change({ range: { start, end }, text: '' }, false)));
  }

  #next(): [string, Keystroke | undefined] {
    const { file, line, character, name, definedIn } = this.#random.pick(this.#places);
    // Letters that no name has, so that each typo is new and none is another service.
    const text = String.fromCharCode(0x4e00 + this.#random.below(0x5000));
    switch (this.#count++ % 10) {
      case 1:
        return ['new statement', this.#before(file, /(?<=\) \{\s+)return /, 'a;')];
      case 2:
        return ['template', this.#before(this.#random.pick(this.#templates), /\s*\}\}/, text)];
      case 3:
        return ['registered name', this.#before(definedIn, /(?<=\.(?:factory|service)\(\s*['"])/, text)];
      case 4:
      case 5:
        return ['completion', { file, line, character: character + name.length, text }];
      default:
        return ['injected name', { file, line, character: character + name.length, text, reported: name + text }];
    }
  }

  #before(file: string, pattern: RegExp, text: string): Keystroke | undefined {
    const contents = readFileSync(join(this.#folder, file), 'utf8');
    const offset = contents.search(pattern);
    if (offset < 0) return undefined;
    const lines = contents.slice(0, offset).split('\n');
    return { file, line: lines.length - 1, character: lines.at(-1)?.length ?? 0, text };
  }
}
