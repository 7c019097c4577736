/** Fix, minify, and run with strict DI on the real AngularJS. */

import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { IModule, IScope, auto } from 'angular';
import { buildSync } from 'esbuild';
import { minify_sync } from 'terser';
import { check } from './analyzer.ts';
import { type App, angularOf, bootPage } from './browser.ts';

type QueueEntry = [provider: string, method: string, args: [name: string, value: unknown]];

/** Starts the page in `folder` and uses all that it registers. Throws the first error. */
export async function runMinifiedAndStrict(folder: string): Promise<void> {
  const [page, built] = [join(folder, 'index.html'), bundle(folder)];
  const isMinified = (source: string) => source === built['dist/main.js'] || source.includes(' AngularJS v1.');
  const transform = (source: string) => (isMinified(source) ? source : (minify_sync(source).code ?? ''));
  const app = bootPage(page, { strictDi: true, transform, built });
  try {
    useRegistrations(app, /ng-app="(.*?)"/.exec(readFileSync(page, 'utf8'))?.[1] ?? '');
    await visitRoutes(app);
    // No server answers the app's requests.
    const error = app.errors.find((message) => !/\b404\b/.test(message));
    if (error !== undefined) throw new Error(error);
  } finally {
    app.window.close();
  }
}

/** `root` is where `check` runs, if that is above the page. */
export async function assertRoundTrip(folder: string, root = folder): Promise<void> {
  await assert.rejects(runMinifiedAndStrict(folder), /strictdi/);
  const left = check(root, '--fix', '--annotate-all').diagnostics.map(({ rule }) => rule);
  assert.ok(!left.includes('implicit-annotation') && !left.includes('strict-di'));
  await runMinifiedAndStrict(folder);
}

/** A page gets the minified bundle of `main.js` as `dist/main.js`. */
function bundle(folder: string): Record<string, string> {
  const entryPoints = [join(folder, 'main.js')].filter(existsSync);
  if (entryPoints.length === 0) return {};
  const nodePaths = [join(import.meta.dirname, '../../node_modules')];
  const { outputFiles } = buildSync({
    entryPoints,
    nodePaths,
    bundle: true,
    minify: true,
    write: false,
  });
  return { 'dist/main.js': outputFiles[0]?.text ?? '' };
}

function useRegistrations({ injector, ...browser }: App, root: string): void {
  const names = new Set([root]);
  const queue: QueueEntry[] = [];
  for (const name of names) {
    const module = angularOf(browser).module(name) as IModule & { _invokeQueue: QueueEntry[] };
    queue.push(...module._invokeQueue);
    for (const required of module.requires as unknown[]) {
      if (typeof required === 'string' && !/^(ng[A-Z]|ui\.router)/.test(required)) names.add(required);
    }
  }
  for (const [provider, method, [name]] of queue) {
    const $scope: IScope = injector.get('$rootScope').$new();
    if (provider === '$provide') injector.get(name);
    else if (provider === '$filterProvider') injector.get('$filter')(name);
    else if (provider === '$animateProvider') injector.get(`${name}-animation`);
    else if (provider === '$controllerProvider') useController(injector, name, $scope);
    else if (method === 'directive' || method === 'component') {
      const tag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      injector.get('$compile')(angularOf(browser).element(`<${tag}></${tag}>`))($scope);
    }
  }
  injector.get('$http');
}

/** One that needs a route's locals is made when its route is visited. */
function useController(injector: auto.IInjectorService, name: string, $scope: IScope): void {
  const routes = Object.values(routesOf(injector));
  if (!routes.some(({ controller }) => String(controller).split(' ')[0] === name)) {
    injector.get('$controller')(name, { $scope });
  }
}

function routesOf(injector: auto.IInjectorService): Record<string, { controller?: unknown }> {
  return injector.has('$route') ? injector.get<{ routes: Record<string, object> }>('$route').routes : {};
}

async function visitRoutes({ injector, errors }: App): Promise<void> {
  const $rootScope = injector.get('$rootScope');
  const paths = Object.entries(routesOf(injector)).flatMap(([path, { controller }]) => (controller ? [path] : []));
  for (const path of paths) {
    const known = errors.length;
    let isSettled = false;
    $rootScope.$on('$routeChangeSuccess', () => (isSettled = true));
    $rootScope.$on('$routeChangeError', (_event, _next, _previous, error: unknown) => {
      isSettled = true;
      if (String(error).includes('$injector:')) errors.push(String(error));
    });
    $rootScope.$apply(() => {
      injector.get('$location').path(path.replace(/:\w+/g, '1'));
      injector.get<{ reload(): void }>('$route').reload();
    });
    const isDone = () => isSettled || errors.length > known;
    while (!isDone()) await setTimeout(5);
  }
}
