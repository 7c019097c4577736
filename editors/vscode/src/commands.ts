import * as vscode from 'vscode';
import type * as lsp from 'vscode-languageclient';
import type { Server } from './server.ts';
import { count } from './text.ts';

export async function fix(server: Server, scope: 'file' | 'workspace'): Promise<void> {
  const file = scope === 'file' ? activeFile() : undefined;
  if (scope === 'file' && !file) throw new Error('open the file to fix first.');
  const { fixed, refused } = await server.execute('fixAll', { uri: file?.toString() });
  const done = fixed > 0 ? `fixed ${count(fixed, 'finding')}.` : `nothing in this ${scope} has a safe fix.`;
  const left = refused > 0 ? ` ${count(refused, 'finding')} must be mended by hand: see Problems.` : '';
  void vscode.window.showInformationMessage(`AngularJS: ${done}${left}`);
}

/** Jumps to a single location, and peeks at several. */
export async function showLocations(uri: string, position: lsp.Position, locations: lsp.Location[]): Promise<void> {
  const from = [vscode.Uri.parse(uri), toPosition(position)];
  await vscode.commands.executeCommand('editor.action.goToLocations', ...from, locations.map(toLocation), 'peek');
}

export function activeFile(): vscode.Uri | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return uri?.scheme === 'file' ? uri : undefined;
}

export function toLocation({ uri, range }: lsp.Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(toPosition(range.start), toPosition(range.end)));
}

function toPosition({ line, character }: lsp.Position): vscode.Position {
  return new vscode.Position(line, character);
}
