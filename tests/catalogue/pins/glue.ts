/** Analytics and glue. */

import { type Pin, pin } from './pin.ts';

const UI_UTILS =
  'event format highlight include indeterminate inflector jq keypress mask reset route scroll scrollfix showhide unique validate'.split(
    ' ',
  );

export const GLUE: Pin[] = [
  pin('angulartics', '1.6.0', { scripts: ['src/angulartics.js', 'src/angulartics-*.js'] }),
  pin('angulartics-google-analytics', '0.5.0', { needs: ['angulartics'] }),
  pin('angular-google-analytics', '1.1.8'),
  pin('angular-socialshare', '2.3.11', {
    scripts: ['dist/angular-socialshare.js'],
    aliases: ['angularjs-socialshare'],
  }),
  pin('angular-bindonce', '0.3.1', { aliases: ['bindonce'] }),
  pin('angular-bind-html-compile', '1.4.1'),
  pin('ngreact', '0.5.2'),
  pin('ngimport', '1.0.0', { scripts: [] }),
  pin('raven-js', '3.26.3', {
    scripts: ['dist/plugins/angular.js'],
    call: 'Raven.Plugins.Angular(standIn, angular)',
    aliases: ['ravenjs', 'raven.js'],
    stems: ['raven'],
  }),
  pin('@sentry/integrations', '5.30.0', { scripts: ['build/angular.js'], call: 'new Sentry.Integrations.Angular()' }),
  pin('angular-raven', '0.6.2', { hasNamesakes: true }),
  pin('ng-rollbar', '2.4.2'),
  pin('angular-bugsnag', '0.2.1'),
  pin('angular-applicationinsights', '0.3.1'),
  pin('angular-logger', '1.3.2', { hasNamesakes: true }),
  pin('angulartics-google-tag-manager', '0.0.1', { needs: ['angulartics'] }),
  pin('angulartics-mixpanel', '0.1.4', { needs: ['angulartics'] }),
  pin('angulartics-piwik', '1.0.6', { needs: ['angulartics'] }),
  pin('angulartics-facebook-pixel', '0.2.0', { needs: ['angulartics'] }),
  pin('angulartics-segment', '0.1.5', { needs: ['angulartics'] }),
  pin('angulartics-scroll', '1.0.0', { needs: ['angulartics'] }),
  pin('angularytics', '0.4.0'),
  pin('angular-segment-analytics', '1.2.0'),
  pin('angular-intercom', '2.1.1'),
  pin('angular-once', '0.1.9', { hasNamesakes: true }),
  pin('angular-bind-notifier', '1.1.11'),
  pin('ng-elif', '0.1.4'),
  pin('ng-stats', '2.5.4'),
  pin('ngVue', '2.2.1', { aliases: ['ngvue'], scripts: ['build/index.js', 'build/plugins.js'] }),
  // After the packages that its parts became.
  pin('angular-ui-utils', '0.1.1', {
    aliases: ['ui-utils'],
    scripts: [...UI_UTILS.map((name) => `modules/${name}/*.js`), 'modules/utils.js'],
    stems: ['ui-utils', 'angular-ui-utils'],
    isPartial: true,
  }),
  pin('@angular/upgrade', '8.2.14', {
    scripts: ['bundles/upgrade-static.umd.js'],
    setup: 'window.ng = { core: { __proto__: standIn, NgModule: () => () => {} }, platformBrowser: standIn }',
    call: 'new ng.upgrade.static.UpgradeModule(standIn, standIn).bootstrap(document.body)',
  }),
];
