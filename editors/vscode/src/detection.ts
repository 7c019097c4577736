/** Tells AngularJS workspaces from the other JavaScript ones, where no server should start. */

import * as vscode from 'vscode';
import { DOCUMENTS } from './languages.ts';

const TELLTALE_FILES = '**/{angularjs-analyzer.toml,angular.js,angular.min.js}';
const MANIFESTS = '**/{package,bower}.json';
const ENTRY_POINTS = '**/{index,app,main,module,*.module}.{html,js,ts}';
const INSTALLED = '**/{node_modules,jspm_packages}/**';
/** For each kind of file. What the search misses is found when the user opens a script or a template. */
const MOST_FILES = 200;

const CODE = new RegExp(
  [
    /\bangular\s*\.\s*(module|bootstrap)\s*\(/,
    /\b(from|import|require\s*\()\s*['"]angular['"]/,
    /\s(data-)?ng-(app\b|(controller|model|repeat|click)\s*=)/,
    /\bangular(\.min)?\.js['"?]/,
  ]
    .map((pattern) => pattern.source)
    .join('|'),
);

/** Calls `found` once, at the first sign of AngularJS. */
export function onAngularJs(found: () => void): vscode.Disposable {
  let isOver = false;
  const watch = new vscode.Disposable(() => {
    isOver = true;
    listeners.forEach((listener) => listener.dispose());
  });
  const settle = (isAngularJs: boolean) => {
    if (!isAngularJs || isOver) return;
    watch.dispose();
    found();
  };
  const read = (document: vscode.TextDocument) => {
    if (vscode.languages.match(DOCUMENTS, document) > 0) settle(CODE.test(document.getText()));
    else if (/[/\\](package|bower)\.json$/.test(document.fileName)) settle(dependsOnAngularJs(document.getText()));
  };
  const search = () => void searchWorkspace().then(settle);
  const listeners = [
    vscode.workspace.onDidOpenTextDocument(read),
    vscode.workspace.onDidSaveTextDocument(read),
    vscode.workspace.onDidChangeWorkspaceFolders(search),
  ];
  vscode.workspace.textDocuments.forEach(read);
  if (!isOver) search();
  return watch;
}

async function searchWorkspace(): Promise<boolean> {
  const find = (glob: string, most: number) =>
    vscode.workspace.findFiles(glob, INSTALLED, most).then(undefined, () => []);
  const atTheTop = (vscode.workspace.workspaceFolders ?? []).flatMap((folder) =>
    ['package.json', 'bower.json'].map((name) => vscode.Uri.joinPath(folder.uri, name)),
  );
  return (
    (await anyFile(atTheTop, dependsOnAngularJs)) ||
    (await find(TELLTALE_FILES, 1)).length > 0 ||
    (await anyFile(await find(MANIFESTS, MOST_FILES), dependsOnAngularJs)) ||
    anyFile(await find(ENTRY_POINTS, MOST_FILES), (text) => CODE.test(text))
  );
}

async function anyFile(files: vscode.Uri[], test: (text: string) => boolean): Promise<boolean> {
  for (const file of files) {
    const bytes = await vscode.workspace.fs.readFile(file).then(undefined, () => undefined);
    if (bytes && test(new TextDecoder().decode(bytes))) return true;
  }
  return false;
}

function dependsOnAngularJs(manifest: string): boolean {
  // Angular 2 and later is `@angular/core`. A pattern also reads a manifest that is half typed.
  return /"(angular|angularjs|@types\/angular)"\s*:\s*"/.test(manifest);
}
