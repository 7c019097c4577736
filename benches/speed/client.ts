/** As much of an editor as it takes to time a language server. Memory is read from Linux's `/proc`. */

import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import {
  type MessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
  createMessageConnection,
} from 'vscode-jsonrpc/node.js';

export const PATIENCE_MILLISECONDS = 300_000;

interface Report {
  items: { message: string }[];
}

export class Client {
  readonly #folder: string;
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #connection: MessageConnection;
  readonly #versions = new Map<string, number>();
  readonly #ended: Promise<unknown>;

  private constructor([program = '', ...flags]: string[], folder: string) {
    this.#folder = folder;
    this.#process = spawn(program, flags, { cwd: folder, stdio: ['pipe', 'pipe', 'ignore'] });
    this.#ended = once(this.#process, 'exit').catch((error: unknown) => error);
    const reader = new StreamMessageReader(this.#process.stdout);
    // A server that is killed in the middle of a message would leave this timer running for ever.
    reader.partialMessageTimeout = 0;
    this.#connection = createMessageConnection(reader, new StreamMessageWriter(this.#process.stdin));
    this.#connection.onRequest(() => null);
    this.#connection.listen();
  }

  /** Starts a server on `folder`, lends it out and ends it. */
  static async with<T>(command: string[], folder: string, use: (client: Client) => Promise<T>): Promise<T> {
    const client = new Client(command, folder);
    const died = client.#ended.then((cause) => Promise.reject(new Error(`${command[0]} ended`, { cause })));
    try {
      return await Promise.race([client.#initialize().then(() => use(client)), died]);
    } finally {
      client.#connection.dispose();
      client.#process.kill('SIGKILL');
      await client.#ended;
    }
  }

  uri(file: string): string {
    return pathToFileURL(join(this.#folder, file)).href;
  }

  /** Opens a file, unless it is open. */
  async open(file: string): Promise<void> {
    if (this.#versions.has(file)) return;
    this.#versions.set(file, 1);
    const text = readFileSync(join(this.#folder, file), 'utf8');
    const languageId = /\.tsx?$/.test(file) ? 'typescript' : 'javascript';
    const textDocument = { uri: this.uri(file), languageId, version: 1, text };
    await this.#connection.sendNotification('textDocument/didOpen', { textDocument });
  }

  /** A request about a place, such as `hover`. Lines and characters count from 0. */
  ask(method: string, file: string, line: number, character: number, more: object = {}): Promise<unknown> {
    const params = { textDocument: { uri: this.uri(file) }, position: { line, character }, ...more };
    return this.#connection.sendRequest(`textDocument/${method}`, params);
  }

  async change(file: string, change: object): Promise<void> {
    const version = (this.#versions.get(file) ?? 0) + 1;
    this.#versions.set(file, version);
    const textDocument = { uri: this.uri(file), version };
    await this.#connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [change] });
  }

  /** The messages of the file's diagnostics. */
  async diagnostics(file: string): Promise<string[]> {
    const textDocument = { uri: this.uri(file) };
    const report = await this.#connection.sendRequest<Report>('textDocument/diagnostic', { textDocument });
    return report.items.map(({ message }) => message);
  }

  /** Resident memory: now, or at its highest so far. */
  megabytes(field: 'VmRSS' | 'VmHWM'): number {
    const status = readFileSync(`/proc/${this.#process.pid}/status`, 'utf8');
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  }

  async #initialize(): Promise<void> {
    const rootUri = this.uri('');
    await this.#connection.sendRequest('initialize', {
      processId: process.pid,
      rootUri,
      workspaceFolders: [{ uri: rootUri, name: 'app' }],
      capabilities: { textDocument: { publishDiagnostics: {} } },
    });
    await this.#connection.sendNotification('initialized', {});
  }
}
