/** A real VS Code (code-server) with the packed extension, driven through its user interface. */

import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { HOST, NAME, VERSION } from '../packing.mts';
import { freshFolder, PATIENCE_MS, prepared } from './support.ts';

const CODE_SERVER = join(import.meta.dirname, 'node_modules/code-server/out/node/entry.js');

const USER_SETTINGS = {
  'breadcrumbs.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'editor.scrollBeyondLastLine': false,
  'editor.stickyScroll.enabled': false,
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'typescript.disableAutomaticTypeAcquisition': true,
  'window.commandCenter': false,
  'window.title': '${rootName}',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.reduceMotion': 'on',
  'workbench.startupEditor': 'none',
};

export class Editor {
  private constructor(
    private readonly server: ChildProcess,
    private readonly browser: Browser,
    private readonly address: string,
  ) {}

  static async start(...flags: string[]): Promise<Editor> {
    const home = freshFolder();
    mkdirSync(join(home, 'data/User'), { recursive: true });
    writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify(USER_SETTINGS));
    const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: '{}' };
    const common = [CODE_SERVER, '--user-data-dir', join(home, 'data'), '--extensions-dir', join(home, 'extensions')];
    const vsix = join(prepared('PACKAGES'), `${NAME}-${HOST}-${VERSION}.vsix`);
    execFileSync(process.execPath, [...common, '--install-extension', vsix], { env, stdio: 'pipe' });

    const local = ['--auth', 'none', '--bind-addr', '127.0.0.1:0', '--disable-telemetry', '--disable-update-check'];
    // In a process group of its own, so that its extension hosts end with it.
    const server = spawn(process.execPath, [...common, ...local, ...flags], { env, detached: true });
    const kill = () => endGroup(server);
    process.on('exit', kill);
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
    try {
      const address = await addressOf(server);
      const browser = await chromium.launch({
        executablePath: prepared('CHROMIUM'),
        args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
        timeout: PATIENCE_MS,
      });
      return new Editor(server, browser, address);
    } catch (error) {
      kill();
      throw error;
    }
  }

  /** Runs `steps` in a new window on `folder`. A failure tells what the window showed. */
  async inWindow(folder: string, steps: (window: Window) => Promise<void>): Promise<void> {
    const context = await this.browser.newContext({ viewport: { width: 1200, height: 800 } });
    context.setDefaultTimeout(PATIENCE_MS);
    const window = new Window(await context.newPage());
    try {
      await window.page.goto(`${this.address}?folder=${encodeURIComponent(folder)}`);
      await window.page.getByRole('treeitem').first().waitFor();
      await steps(window);
    } catch (error) {
      await window.screenshot(`failure-${Date.now()}`);
      throw new Error(`${error}\nThe window showed:\n${await window.page.innerText('body')}`, { cause: error });
    } finally {
      await context.close();
    }
  }

  async stop(): Promise<void> {
    await this.browser.close();
    const ended = once(this.server, 'exit');
    if (endGroup(this.server)) await ended;
  }
}

function endGroup({ pid, exitCode, signalCode }: ChildProcess): boolean {
  return pid !== undefined && exitCode === null && signalCode === null && process.kill(-pid, 'SIGKILL');
}

function addressOf(server: ChildProcess): Promise<string> {
  let output = '';
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`code-server did not start:\n${output}`));
    setTimeout(fail, PATIENCE_MS).unref();
    server.on('exit', fail);
    for (const stream of [server.stdout, server.stderr]) {
      stream?.on('data', (chunk) => {
        output += chunk;
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+\/)/.exec(output)?.[1];
        if (address) resolve(address);
      });
    }
  });
}

export class Window {
  constructor(readonly page: Page) {}

  status(text: string | RegExp): Locator {
    return this.page.locator('.statusbar-item').filter({ hasText: text });
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator('.notification-toast').filter({ hasText: text }).first();
  }

  problem(text: string | RegExp): Locator {
    return this.page.locator('.markers-panel .monaco-list-row').filter({ hasText: text }).first();
  }

  /** The editor draws spaces as no-break spaces, which the text match takes as spaces. */
  line(text: string): Locator {
    return this.page.locator('.editor-instance .view-line').filter({ hasText: text }).first();
  }

  async isAt(file: string, line: number): Promise<void> {
    await this.page.locator('.editor-group-container.active .tab.active').filter({ hasText: file }).waitFor();
    await this.status(`Ln ${line},`).waitFor();
  }

  async run(command: string): Promise<void> {
    await this.pick(`>${command}`, command);
  }

  async open(file: string, line = 1, column = 1): Promise<void> {
    await this.pick(`${file}:${line}:${column}`, file);
    await this.isAt(file, line);
  }

  /** Types into the box that a command has opened. */
  async answer(box: string, text: string): Promise<void> {
    const input = this.page.locator(box).locator('input:focus');
    await input.fill(text);
    await input.press('Enter');
  }

  /** Repeats an action until it shows its effect: the editor drops a key that comes before it is ready. */
  async until(effect: Locator, action: () => Promise<void>): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    for (let timeout = 3000; ; timeout *= 2) {
      try {
        await action();
        return await effect.waitFor({ timeout });
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }

  async screenshot(name: string): Promise<void> {
    const folder = process.env.SCREENSHOTS;
    if (!folder) return;
    await this.page.waitForTimeout(1500);
    await this.page.screenshot({ path: join(folder, `${name}.png`) });
  }

  private async pick(query: string, label: string): Promise<void> {
    const widget = this.page.locator('.quick-input-widget');
    const row = widget.locator('.monaco-list-row').filter({ hasText: label }).first();
    await this.until(row, async () => {
      await this.page.keyboard.press('F1');
      await widget.locator('input').first().fill(query, { timeout: 10_000 });
    });
    await row.click();
  }
}
