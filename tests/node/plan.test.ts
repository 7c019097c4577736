/** The page of `plan --format html`, in Chromium. `CHROMIUM` names the browser; `.ci/run` installs one. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { type Browser, type Page, chromium } from 'playwright-core';
import { inTemporaryFolder } from '../../benches/apps.ts';
import { ANALYZER, writeFiles } from './analyzer.ts';

const executablePath = process.env.CHROMIUM;

const SHOP = `angular.module('app', [])
  .value('rates', {})
  .factory('prices', function (rates, $rootScope) {
    $rootScope.$on('sale', function () {});
    return rates;
  })
  .factory('cart', function (prices) { return prices; })
  .value('clock', {})
  .run(function (cart, clock) {});`;

describe('the page of a plan', { skip: !executablePath && 'CHROMIUM is not set' }, () => {
  let browser: Browser;
  before(async () => {
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND'],
    });
  });
  after(() => browser.close());

  /** Fails if the page throws, logs an error or asks for anything but itself. */
  function onPage(code: string, use: (page: Page) => Promise<void>, script = 'app.js'): Promise<void> {
    return inTemporaryFolder(async (folder) => {
      const index = `<html ng-app="app"><script src="node_modules/angular/angular.js"></script><script src="${script}">`;
      writeFiles(folder, Object.entries({ 'app/index.html': `${index}</script>`, [`app/${script}`]: code }));
      const html = execFileSync(ANALYZER, ['plan', '--format', 'html'], {
        cwd: join(folder, 'app'),
        maxBuffer: 2 ** 26,
      });
      writeFiles(folder, [['plan.html', html.toString()]]);
      const url = pathToFileURL(join(folder, 'plan.html')).href;
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
      page.setDefaultTimeout(180_000);
      const faults: string[] = [];
      page.on('pageerror', ({ message }) => faults.push(message));
      page.on('console', (message) => faults.push(message.text()));
      page.on('request', (request) => request.url() === url || faults.push(request.url()));
      await page.goto(url);
      await use(page);
      await page.close();
      assert.deepEqual(faults, []);
    });
  }

  const names = (page: Page) => page.locator('tbody tr:visible td.name').allTextContents();

  test('sorts, filters, and opens unit by unit', () =>
    onPage(SHOP, async (page) => {
      assert.deepEqual(await names(page), ['clock', 'rates', 'prices', 'cart', 'app']);
      await page.getByRole('button', { name: 'Lines', exact: true }).click();
      assert.equal((await names(page))[0], 'prices');
      await page.getByRole('button', { name: 'Name', exact: true }).click();
      await page.getByRole('searchbox').pressSequentially('C');
      assert.deepEqual(await names(page), ['cart', 'clock', 'prices']);
      await page.getByLabel('Tie').selectOption('event');
      assert.deepEqual(await names(page), ['prices']);
      await page.getByRole('searchbox').clear();
      await page.getByLabel('Tie').selectOption('');

      await page.locator('.block', { hasText: 'cart' }).click();
      await page.getByLabel('Only cart and what must move before it').check();
      assert.deepEqual(await names(page), ['cart', 'prices', 'rates']);
      await page.locator('aside').getByRole('button', { name: 'prices' }).click();
      assert.match(await page.locator('aside').innerText(), /Events \(1\)\s+sale app\.js:4/);
      await page.keyboard.press('Escape');
      assert.equal((await names(page)).length, 5);
    }));

  test('shows names from the code as text', () => {
    const [name, file] = ['&amp;/* script */"', 'a</script><!--<b id=bold>.js'];
    const code = `angular.module('app', []).value('${name}', 1).run(['${name}', function () {}]);`;
    const look = async (page: Page) => {
      assert.deepEqual(await names(page), [name, 'app']);
      await page.locator('tbody tr').first().click();
      assert.equal(await page.locator('aside h2').textContent(), name);
      assert.equal(await page.locator('aside .faint').textContent(), `${file}:1`);
      assert.equal(await page.locator('#bold').count(), 0);
    };
    return onPage(code, look, file);
  });

  test('fits the overview of 1,000 units on one screen', () => {
    const service = (n: number) => `.factory('s${n}', [${n < 100 ? '' : `'s${n - 100}', `}function () { return 1; }])`;
    const all = Array.from({ length: 1000 }, (_, n) => n);
    const run = `.run([${all.map((n) => `'s${n}'`).join()}, function () {}])`;
    return onPage(`angular.module('app', [])${all.map(service).join('\n')}${run};`, async (page) => {
      assert.equal(await page.locator('.block').count(), 1001);
      const box = await page.locator('#overview').boundingBox();
      assert.ok(box && box.y + box.height < 800 && box.x + box.width <= 1280, JSON.stringify(box));
    });
  });
});
