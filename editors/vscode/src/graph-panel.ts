/** The tab that holds the module graph. `webview/` draws it. */

import * as vscode from 'vscode';
import { toLocation } from './commands.ts';
import { type GraphRequest, type ModuleGraph, NAME } from './protocol.ts';
import type { Server } from './server.ts';

export class GraphPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private graph: ModuleGraph = { nodes: [], edges: [] };

  constructor(
    private readonly server: Server,
    private readonly extensionUri: vscode.Uri,
  ) {}

  async show(): Promise<void> {
    this.graph = await this.server.execute('moduleGraph', {});
    if (this.graph.nodes.length === 0) throw new Error('this workspace has no modules to show.');
    if (!this.panel) return this.create();
    this.panel.reveal();
    await this.answer({ kind: 'graph' });
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(): void {
    const assets = vscode.Uri.joinPath(this.extensionUri, 'dist');
    this.panel = vscode.window.createWebviewPanel(`${NAME}.modules`, 'AngularJS Modules', vscode.ViewColumn.Beside, {
      enableScripts: true,
      localResourceRoots: [assets],
      // Following a node often hides the tab, and a large graph is slow to lay out again.
      retainContextWhenHidden: true,
    });
    this.panel.onDidDispose(() => (this.panel = undefined));
    this.panel.webview.onDidReceiveMessage((request: GraphRequest) => this.answer(request));
    this.panel.webview.html = page(this.panel.webview, assets);
  }

  private async answer(request: GraphRequest): Promise<void> {
    if (request.kind === 'graph') return void (await this.panel?.webview.postMessage(this.graph));
    // The module may have moved since the picture was drawn.
    const { nodes } = await this.server.execute('moduleGraph', {}).catch(() => this.graph);
    const location = nodes.find((node) => node.id === request.id)?.location;
    if (!location) return;
    const { uri, range } = toLocation(location);
    await vscode.window.showTextDocument(uri, { selection: range, viewColumn: vscode.ViewColumn.One });
  }
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${asset('graph.css')}">
  </head>
  <body>
    <header>
      <input id="filter" type="search" placeholder="Filter modules" aria-label="Filter modules">
      <button id="smaller" aria-label="Zoom out">−</button>
      <button id="larger" aria-label="Zoom in">+</button>
      <button id="fit">Fit</button>
    </header>
    <main id="canvas"></main>
    <footer>
      <span class="root">app</span><span class="module">module</span><span class="library">library</span>
      <span class="missing">missing</span>An arrow points at what a module requires.
    </footer>
    <script src="${asset('graph.js')}"></script>
  </body>
</html>`;
}
