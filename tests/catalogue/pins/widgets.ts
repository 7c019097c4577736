/** Widget sets. */

import { MATERIAL, type Pin, inDist, pin } from './pin.ts';

const UI_BOOTSTRAP_ALIASES = [
  'angular-bootstrap',
  'ui-bootstrap',
  'angular-ui-bootstrap-rails',
  'angular-ui-bootstrap-bower',
  'angular.ui.bootstrap',
  'angular-bootstrap-npm',
];
const UI_BOOTSTRAP_SCRIPTS = ['ui-bootstrap-tpls.js', 'ui-bootstrap.js'];

export const WIDGETS: Pin[] = [
  pin('angular-bootstrap', '0.12.2', { scripts: UI_BOOTSTRAP_SCRIPTS }),
  pin('angular-ui-bootstrap', '0.12.1 0.13.4 0.14.3', { aliases: UI_BOOTSTRAP_ALIASES, scripts: UI_BOOTSTRAP_SCRIPTS }),
  pin('angular-ui-bootstrap', '1.0.3 1.1.2 1.2.5 1.3.3 2.0.2 2.1.4 2.2.0 2.5.6', {
    aliases: UI_BOOTSTRAP_ALIASES,
    scripts: inDist(UI_BOOTSTRAP_SCRIPTS),
  }),
  pin('ui-bootstrap4', '3.0.7', { scripts: inDist(UI_BOOTSTRAP_SCRIPTS) }),
  pin('angular-material', '0.11.4 1.0.9 1.1.26 1.2.5', {
    needs: ['angular-mocks'],

    scripts: ['angular-material.js', 'angular-material-mocks.js'],
    aliases: ['angular_material', 'angular-material-rails', 'bower-material'],
  }),
  pin('angular-material-data-table', '0.10.10', { needs: MATERIAL }),
  pin('angular-material-icons', '0.7.1'),
  pin('angular-strap', '2.3.12'),
  pin('angular-foundation', '0.8.0', { scripts: ['mm-foundation-tpls.js', 'mm-foundation.js'] }),
  pin('mobile-angular-ui', '1.3.4'),
  pin('ionic-angular', '1.3.5', {
    needs: ['angular-ui-router@0.2.18'],
    angular: '1.5.11',
    scripts: ['js/ionic.js', 'js/ionic-angular.js'],
    bundle: 'js/ionic.bundle.js',
    aliases: ['ionic', 'ionic-sdk', 'ionic-bower'],
  }),
  pin('ng-cordova', '0.1.27-alpha', {
    scripts: ['dist/ng-cordova.js', 'dist/ng-cordova-mocks.js'],
    aliases: ['ngcordova'],
  }),
  pin('angular-patternfly', '3.26.0', {
    scripts: ['dist/angular-patternfly.js'],
    needs: ['angular-ui-bootstrap@0.14.3', 'angular-drag-and-drop-lists'],
  }),
  pin('angular-patternfly', '4.18.6 5.0.3', {
    scripts: ['dist/angular-patternfly.js'],
    needs: [
      'angular-ui-bootstrap',
      'angular-dragdrop',
      'angular-drag-and-drop-lists',
      'angular-datatables',
      '@uirouter/angularjs',
    ],
  }),
  pin('superdesk-ui-framework', '3.1.23', {
    scripts: ['dist/superdesk-ui.bundle.js'],
    standIns: ['react', 'React'],
    setup: "window['react-dom'] = standIn",
    isPartial: true,
  }),
  pin('foundation-apps', '1.2.0', { needs: ['angular-ui-router@0.2.18'] }),
  pin('angular-foundation-6', '0.11.22', { isPartial: true }),
  pin('onsenui', '2.10.10', { scripts: ['js/angular-onsenui.js'], standIns: ['ons'] }),
  pin('kendo-ui-core', '2019.3.1023', {
    scripts: [],
    aliases: ['kendo-ui', '@progress/kendo-ui', 'kendo', 'kendoui', 'angular-kendo-ui'],
    stems: ['kendo.all', 'kendo.web', 'kendo.ui.core', 'kendo.angular', 'kendo.custom', 'angular-kendo'],
    isPartial: true,
  }),
  pin('md-steppers', '0.4.1', { needs: MATERIAL }),
  pin('material-steppers', '2.0.0', { needs: MATERIAL }),
  pin('md-color-picker', '0.2.6', { needs: MATERIAL }),
  pin('mdPickers', '0.7.5', { aliases: ['mdpickers'], needs: MATERIAL }),
  pin('md-pickers', '1.1.5', { needs: MATERIAL }),
  pin('ng-material-datetimepicker', '1.20.0', { needs: MATERIAL }),
  pin('angular-material-datetimepicker', '1.4.0', { needs: MATERIAL }),
  pin('angular-material-expansion-panel', '0.7.2', { aliases: ['md-expansion-panel'], needs: MATERIAL }),
  pin('angular-material-time-picker', '1.0.8', { aliases: ['md-time-picker'], needs: MATERIAL }),
  pin('angular-material-pagination', '1.0.2', { needs: MATERIAL, scripts: [] }),
  pin('angular-material-badge', '1.2.91', { scripts: ['source/angular-material-badge.js'], needs: MATERIAL }),
  pin('md-date-range-picker', '0.8.4', { needs: MATERIAL }),
  pin('lf-ng-md-file-input', '1.5.3', { needs: MATERIAL }),
  pin('ng-material-floating-button', '0.6.2', { aliases: ['ng-mfb'] }),
  pin('svg-assets-cache', '1.1.3', { scripts: [] }),
  pin('v-accordion', '1.6.0'),
  pin('angular-timeline', '1.7.0', { hasNamesakes: true }),
  pin('angular-ui-layout', '1.4.3', { aliases: ['ui-layout'] }),
  pin('angular-ui-tab-scroll', '2.3.5'),
  pin('angular-pageslide-directive', '2.2.0'),
  pin('angular-snap', '1.8.5'),
  pin('angular-dropdowns', '1.5.1'),
  pin('angular-bootstrap-affix', '0.2.4'),
  pin('angular-fontawesome', '1.0.0', { hasNamesakes: true }),
  pin('ngletteravatar', '4.0.4'),
  pin('angular-avatar', '1.4.0', { hasNamesakes: true }),
  pin('angular-gravatar', '0.4.2', { hasNamesakes: true }),
  pin('angular-notification-icons', '1.0.0'),
];
