/** The answers of `why`, as read-only documents whose places are links. */

import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as vscode from 'vscode';
import { activeFile } from './commands.ts';
import type { Server } from './server.ts';

/** Also the id of the manifest's language, which wraps and colours the text. */
const SCHEME = 'angularjs-why';
/** `(path:line:column)` at the end of a fact, or `path:line:column:` at the start of a finding. */
const PLACE = /(?<=\()([^()\n]+):(\d+):(\d+)(?=\)$)|^(\S.*?):(\d+):(\d+)(?=: )/gm;

export class Explanations implements vscode.Disposable {
  private readonly answers = new Map<string, { text: string; folders: string[] }>();
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private readonly registrations = vscode.Disposable.from(
    this.changes,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: this.changes.event,
      provideTextDocumentContent: (uri) => this.answers.get(uri.path)?.text ?? '',
    }),
    vscode.languages.registerDocumentLinkProvider({ scheme: SCHEME }, { provideDocumentLinks: (it) => this.links(it) }),
  );

  constructor(private readonly server: Server) {}

  async ask(): Promise<void> {
    const file = activeFile();
    const name = await vscode.window.showInputBox({
      title: 'Explain a Name',
      prompt: "A service, controller, filter or module, or an error pasted from the browser's console",
      value: nameAtCursor(),
    });
    if (!name?.trim()) return;
    const { text } = await this.server.execute('why', { name, uri: file?.toString() });
    const uri = vscode.Uri.from({
      scheme: SCHEME,
      path: `Why ${name
        .replace(/[^\w$]+/g, ' ')
        .trim()
        .slice(0, 40)}`,
    });
    const own = file && (vscode.workspace.getWorkspaceFolder(file)?.uri.fsPath ?? dirname(file.fsPath));
    const folders = own ? [own] : (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
    this.answers.set(uri.path, { text, folders });
    this.changes.fire(uri);
    const document = await vscode.languages.setTextDocumentLanguage(
      await vscode.workspace.openTextDocument(uri),
      SCHEME,
    );
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.Beside });
  }

  dispose(): void {
    this.registrations.dispose();
  }

  private links(document: vscode.TextDocument): vscode.DocumentLink[] {
    const folders = this.answers.get(document.uri.path)?.folders ?? [];
    return [...document.getText().matchAll(PLACE)].flatMap((match) => {
      const [path = '', line, column] = match.slice(1).filter(Boolean);
      const file = folders.map((folder) => findUpward(folder, path)).find(Boolean);
      if (!file) return [];
      const range = new vscode.Range(
        document.positionAt(match.index),
        document.positionAt(match.index + match[0].length),
      );
      return new vscode.DocumentLink(range, vscode.Uri.file(file).with({ fragment: `L${line},${column}` }));
    });
  }
}

function nameAtCursor(): string | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const { document, selection } = editor;
  // In a string, dots and dashes belong to the name.
  const word = /(?<=['"])[\w$.-]+(?=['"])|[\w$]+/;
  const range = selection.isEmpty ? document.getWordRangeAtPosition(selection.active, word) : selection;
  return range && document.getText(range);
}

/** Paths start at the project's root, which can lie above the folder that is open. */
function findUpward(folder: string, path: string): string | undefined {
  const file = resolve(folder, path);
  if (existsSync(file)) return file;
  return dirname(folder) === folder ? undefined : findUpward(dirname(folder), path);
}
