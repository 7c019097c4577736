import * as vscode from 'vscode';
import { NAME, type Status } from './protocol.ts';
import { count } from './text.ts';

const MOST_APPS_NAMED = 10;
const MOST_SPOTS_SHOWN = 3;

/** Hidden until the server is first started. */
export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('status', vscode.StatusBarAlignment.Left);

  constructor() {
    this.item.name = 'AngularJS Analyzer';
    this.item.command = `${NAME}.showMenu`;
  }

  showStarting(): void {
    this.set('$(sync~spin) AngularJS: indexing', 'Reading the workspace');
  }

  showStopped(reason: string): void {
    this.set('$(error) AngularJS: stopped', reason, 'error');
  }

  show(status: Status): void {
    const { state, message, apps, files, injections, resolved, unknown, undecided, blind_spots: spots = [] } = status;
    if (state === 'indexing') return this.showStarting();
    if (state === 'error') return this.set('$(warning) AngularJS: error', message ?? 'See the log', 'warning');
    if (apps.length === 0) {
      return this.set('AngularJS: no app', [`No AngularJS app in ${count(files, 'file')}`, ...spots].join('\n'));
    }
    const named = apps.slice(0, MOST_APPS_NAMED).join(', ') + (apps.length > MOST_APPS_NAMED ? ', …' : '');
    const details = [
      `${count(apps.length, 'app')} in ${count(files, 'file')}: ${named}`,
      `${count(injections, 'injection')}: ${resolved} resolved, ${unknown} unknown, ${undecided} undecided`,
      ...(undecided > 0 ? ['An undecided name may come from code that could not be read.'] : []),
      ...spots.slice(0, MOST_SPOTS_SHOWN).map((spot) => `\nBlind spot: ${spot}`),
      ...(spots.length > MOST_SPOTS_SHOWN ? ['\n`angularjs-analyzer check` lists the others.'] : []),
    ];
    const found = apps.length === 1 ? named : count(apps.length, 'app');
    const summary = [
      found,
      undecided > 0 && `${undecided} undecided`,
      spots.length > 0 && count(spots.length, 'blind spot'),
    ];
    this.set(`AngularJS: ${summary.filter(Boolean).join(', ')}`, details.join('\n'));
  }

  async showMenu(commands: { command: string; title: string }[]): Promise<void> {
    const items = commands.map(({ command, title }) => ({ command, label: title }));
    const chosen = await vscode.window.showQuickPick(items, { title: 'AngularJS Analyzer' });
    if (chosen) await vscode.commands.executeCommand(chosen.command);
  }

  dispose(): void {
    this.item.dispose();
  }

  private set(text: string, tooltip: string, alarm?: 'warning' | 'error'): void {
    this.item.text = text;
    this.item.tooltip = tooltip;
    this.item.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    this.item.show();
  }
}
