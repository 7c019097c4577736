/** Starts, stops and revives the server. */

import * as vscode from 'vscode';
import { CloseAction, ErrorAction, ExecuteCommandRequest, State } from 'vscode-languageclient/node';
import { Client } from './client.ts';
import { chooseExecutable, type Executable, identify, PATH_SETTING } from './executable.ts';
import { NAME, type ServerCommands, type Status, STATUS_NOTIFICATION } from './protocol.ts';
import type { StatusItem } from './status-item.ts';
import { reasonOf } from './text.ts';

/** This many crashes within the window end the automatic restarts. */
const MOST_CRASHES = 3;
const CRASH_WINDOW_MS = 180_000;

export class Server {
  private client: Client | undefined;
  /** The last one that was tried. */
  private executable: Executable | undefined;
  private crashes: number[] = [];
  /** Starts and stops run one after another. */
  private turn = Promise.resolve();

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.OutputChannel,
    private readonly status: StatusItem,
  ) {}

  /** Does nothing after the first attempt. */
  start(): Promise<void> {
    return this.inTurn(async () => {
      if (!this.executable) await this.launch();
    });
  }

  restart(): Promise<void> {
    this.crashes = [];
    return this.inTurn(() => this.launch());
  }

  followSettings(): Promise<void> {
    const isStale = this.executable && this.executable.command !== chooseExecutable(this.extensionPath).command;
    return isStale ? this.restart() : this.turn;
  }

  stop(): Promise<void> {
    return this.inTurn(() => this.shutDown());
  }

  /** Starts the server if need be: a user who runs a command knows better than the detection. */
  async execute<Name extends keyof ServerCommands>(
    name: Name,
    argument: ServerCommands[Name]['argument'],
  ): Promise<ServerCommands[Name]['result']> {
    await this.start();
    if (!this.client) throw new Error('the server is not running. Run "AngularJS: Restart Server".');
    const command = `${NAME}.server.${name}`;
    return this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] });
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(step));
  }

  private async launch(): Promise<void> {
    await this.shutDown();
    const executable = (this.executable = chooseExecutable(this.extensionPath));
    this.status.showStarting();
    try {
      this.log.appendLine(`Starting ${await identify(executable)} from ${executable.command}`);
    } catch (error) {
      return this.giveUp(reasonOf(error));
    }
    const client: Client = new Client(executable, this.log, {
      error: () => ({ action: ErrorAction.Continue, handled: true }),
      closed: () => {
        this.recover(client);
        return { action: CloseAction.DoNotRestart, handled: true, message: 'The server has ended.' };
      },
    });
    this.client = client;
    client.onNotification(STATUS_NOTIFICATION, (status: Status) => this.status.show(status));
    await new Promise<void>((settled) => {
      // The promise of `start` may stay pending when the process dies before it has answered.
      client.onDidChangeState(({ newState }) => newState === State.Stopped && settled());
      client.start().then(settled, () => {
        this.recover(client);
        settled();
      });
    });
  }

  private async shutDown(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // The library kills a server that does not answer.
    await client?.dispose().catch((error: unknown) => this.log.appendLine(reasonOf(error)));
  }

  private recover(crashed: Client): void {
    if (crashed !== this.client) return;
    this.client = undefined;
    crashed.diagnostics?.clear();
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_WINDOW_MS), now];
    if (this.crashes.length < MOST_CRASHES) return void this.inTurn(() => this.launch());
    this.giveUp(
      `The AngularJS server crashed ${MOST_CRASHES} times and stays off. The log may name the cause. ` +
        'If that is a file, exclude it in angularjs-analyzer.toml and restart.',
    );
  }

  private giveUp(message: string): void {
    this.log.appendLine(message);
    this.status.showStopped(message);
    const actions = [
      { title: 'Restart', run: () => this.restart() },
      { title: 'Show Log', run: () => this.log.show() },
      {
        title: 'Open Setting',
        run: () => vscode.commands.executeCommand('workbench.action.openSettings', PATH_SETTING),
      },
    ];
    void vscode.window.showErrorMessage(message, ...actions).then((action) => action?.run());
  }
}
