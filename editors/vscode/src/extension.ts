import * as vscode from 'vscode';
import { activeFile, fix, showLocations } from './commands.ts';
import { onAngularJs } from './detection.ts';
import { Explanations } from './explanations.ts';
import { GraphPanel } from './graph-panel.ts';
import { NAME, SHOW_LOCATIONS } from './protocol.ts';
import { Server } from './server.ts';
import { StatusItem } from './status-item.ts';
import { reasonOf } from './text.ts';

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('AngularJS Analyzer');
  const status = new StatusItem();
  const server = (running = new Server(context.extensionPath, log, status));
  const explanations = new Explanations(server);
  const graph = new GraphPanel(server, context.extensionUri);

  const command = (name: string, run: () => unknown) =>
    vscode.commands.registerCommand(`${NAME}.${name}`, async () => {
      try {
        await run();
      } catch (error) {
        void vscode.window.showErrorMessage(`AngularJS: ${reasonOf(error)}`);
      }
    });

  context.subscriptions.push(
    log,
    status,
    explanations,
    graph,
    command('fixAll', () => fix(server, 'file')),
    command('fixWorkspace', () => fix(server, 'workspace')),
    command('init', () => server.execute('init', { uri: activeFile()?.toString() })),
    command('why', () => explanations.ask()),
    command('showModuleGraph', () => graph.show()),
    command('restart', () => server.restart()),
    command('showLog', () => log.show()),
    command('showMenu', () => status.showMenu(context.extension.packageJSON.contributes.commands)),
    vscode.commands.registerCommand(SHOW_LOCATIONS, showLocations),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(`${NAME}.server`)) void server.followSettings();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.followSettings()),
    onAngularJs(() => void server.start()),
  );
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
