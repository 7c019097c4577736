/** Runs code on the real AngularJS in a simulated browser that has no network. */

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runInContext } from 'node:vm';
import type { IAngularStatic, auto } from 'angular';
import { type DOMWindow, JSDOM, VirtualConsole } from 'jsdom';

const PACKAGES = join(import.meta.dirname, '../../node_modules');

export interface Browser {
  window: DOMWindow;
  /** What was logged as an error or thrown from a timer, in order. */
  errors: string[];
  /** Runs a script as a tag does: unlike with `eval`, its `const` and `class` are seen by later scripts. */
  run: (script: string) => unknown;
}

export interface App extends Browser {
  injector: auto.IInjectorService;
}

export interface BootOptions {
  strictDi?: boolean;
  /** Rewrites each of the app's own scripts before it runs: a minifier, say. */
  transform?: (source: string) => string;
  /** The text of scripts that a build would write, by their `src`. */
  built?: Record<string, string>;
}

/** The first line of an error, without the link that AngularJS appends. */
export function messageOf(error: unknown): string {
  const text = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  return String(text).split('\n')[0] ?? '';
}

export function angularOf({ window }: Browser): IAngularStatic {
  return window.angular as IAngularStatic;
}

/** A window whose requests are answered from the files under `folder`. Close it with `window.close()`. */
export function openBrowser(html = '<!doctype html>', folder?: string): Browser {
  const errors: string[] = [];
  const virtualConsole = new VirtualConsole();
  virtualConsole.on('error', (error: unknown) => errors.push(messageOf(error)));
  virtualConsole.on('jsdomError', (error) => errors.push(messageOf(error)));
  const dom = new JSDOM(html, {
    url: 'http://app.invalid/',
    runScripts: 'outside-only',
    pretendToBeVisual: true,
    virtualConsole,
  });
  const { window } = dom;
  Object.assign(window, { XMLHttpRequest: fileRequests(window, folder), WebSocket: undefined });
  return { window, errors, run: (script): unknown => runInContext(script, dom.getInternalVMContext()) };
}

/** Runs AngularJS, then `sources`, and bootstraps `modules`. Throws what a script or the bootstrap throws. */
export function bootScripts(sources: string[], modules: string[], options: BootOptions = {}): App {
  const framework = readFileSync(join(PACKAGES, 'angular/angular.js'), 'utf8');
  const scripts = sources.map((source) => options.transform?.(source) ?? source);
  return boot(openBrowser(), [framework, ...scripts], modules, options.strictDi ?? false);
}

/**
 * Runs a page's scripts in order and bootstraps its `ng-app`. Throws what a script or the bootstrap throws.
 * A script under `node_modules/` comes from this repository's packages.
 */
export function bootPage(path: string, options: BootOptions = {}): App {
  const folder = dirname(path);
  const browser = openBrowser(readFileSync(path, 'utf8'), folder);
  const { document } = browser.window;
  const root = document.querySelector('[ng-app]');
  if (!root) throw new Error(`${path} has no ng-app attribute`);
  const modules = [root.getAttribute('ng-app') ?? ''].filter(Boolean);
  // AngularJS would otherwise bootstrap a second time, later, where nobody can catch its errors.
  root.removeAttribute('ng-app');

  const tags = document.querySelectorAll('script:not([type]), script[type="text/javascript"]');
  const scripts = [...tags].map((tag) => {
    const src = tag.getAttribute('src');
    const library = src?.split('node_modules/')[1];
    if (library) return readFileSync(join(PACKAGES, library), 'utf8');
    const source = src ? (options.built?.[src] ?? readFileSync(join(folder, src), 'utf8')) : tag.textContent;
    return options.transform?.(source) ?? source;
  });
  return boot(browser, scripts, modules, options.strictDi ?? root.hasAttribute('ng-strict-di'), root);
}

function boot(browser: Browser, scripts: string[], modules: string[], strictDi: boolean, root?: Element): App {
  try {
    for (const script of scripts) browser.run(script);
    const injector = angularOf(browser).bootstrap(root ?? browser.window.document.body, modules, { strictDi });
    return { ...browser, injector };
  } catch (error) {
    browser.window.close();
    throw error;
  }
}

/** As much of `XMLHttpRequest` as `$http` uses. */
function fileRequests(window: DOMWindow, folder: string | undefined) {
  const ignore = () => undefined;
  return class {
    status = 0;
    response = '';
    onload?: () => void;
    setRequestHeader = ignore;
    addEventListener = ignore;
    abort = ignore;
    getAllResponseHeaders = () => '';
    #path = '';

    open(_method: string, url: string) {
      this.#path = decodeURIComponent(new URL(url, window.location.href).pathname);
    }

    send() {
      const file = folder === undefined ? undefined : join(folder, this.#path);
      const exists = file !== undefined && existsSync(file);
      this.status = exists ? 200 : 404;
      this.response = exists ? readFileSync(file, 'utf8') : '';
      window.setTimeout(() => this.onload?.());
    }
  };
}
