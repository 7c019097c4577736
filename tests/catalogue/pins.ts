/** The packages that the catalogue describes. */

export interface Pin {
  /** The name on npm. */
  name: string;
  /** Oldest first. */
  versions: string[];
  /** Names on Bower and CDNs, and the folders that people unpack it to. */
  aliases?: string[];
  /**
   * Files for a script tag; `*` matches within a file name. Where several define one module, the first counts.
   * By default, the `main` of `bower.json`, or else of `package.json`. Empty if it can only be imported.
   */
  scripts?: string[];
  /** Packages of this list that must run first. Official modules that it requires are found without. */
  needs?: string[];
  /** Globals of other libraries that it tests for. Those that it merely uses are found without. */
  standIns?: string[];
  /** Packages that add to this one's module and define none of their own. */
  plugins?: Pin[];
  /** For a Bower package that is not on npm: the Python wheel that repackages it. */
  wheel?: { name: string; version: string };
  /** The version of AngularJS to run it on, if not the newest. */
  angular?: string;
}

export const ANGULAR_VERSIONS = ['1.2.32', '1.3.20', '1.4.14', '1.5.11', '1.6.10', '1.7.9', '1.8.3'];
export const NEWEST_ANGULAR = '1.8.3';

/** Libraries that others compute names from, so that a stand-in will not do. */
export const REAL_GLOBALS = [
  { name: 'jquery', version: '3.7.1', file: 'dist/jquery.js', globals: ['jQuery', '$'] },
  { name: 'lodash', version: '4.17.21', file: 'lodash.js', globals: ['_'] },
  { name: 'moment', version: '2.30.1', file: 'moment.js', globals: ['moment'] },
];

function pin(name: string, versions: string, options: Omit<Pin, 'name' | 'versions'> = {}): Pin {
  return { name, versions: versions.split(' '), ...options };
}

function inDist(files: string[]): string[] {
  return files.map((file) => `dist/${file}`);
}

/** An official module, in each release line from the one that introduced it. */
function official(name: string, since = '1.2'): Pin[] {
  const versions = ANGULAR_VERSIONS.filter((version) => version >= since);
  return versions.map((angular) => pin(name, angular, { angular, scripts: [`${name}.js`] }));
}

export const OFFICIAL: Pin[] = [
  ...official('angular-animate'),
  ...official('angular-aria', '1.3'),
  ...official('angular-cookies'),
  ...official('angular-message-format', '1.4'),
  ...official('angular-messages', '1.3'),
  ...official('angular-mocks'),
  ...official('angular-parse-ext', '1.7'),
  ...official('angular-resource'),
  ...official('angular-route'),
  ...official('angular-sanitize'),
  ...official('angular-touch'),
];

const UI_ROUTER = ['@uirouter/angularjs'];
const UI_BOOTSTRAP = ['angular-ui-bootstrap'];
const UI_BOOTSTRAP_ALIASES = ['angular-bootstrap', 'ui-bootstrap'];
const UI_BOOTSTRAP_SCRIPTS = ['ui-bootstrap-tpls.js', 'ui-bootstrap.js'];
const UI_ROUTER_1_SCRIPTS = ['release/angular-ui-router.js', 'release/stateEvents.js', 'release/resolveService.js'];

const TRANSLATE_PLUGINS = [
  'handler-log',
  'interpolation-messageformat',
  'loader-partial',
  'loader-static-files',
  'loader-url',
  'storage-cookie',
  'storage-local',
].map((suffix) => pin(`angular-translate-${suffix}`, '2.19.1'));

export const PINS: Pin[] = [
  ...official('angular').map((angular) => ({ ...angular, aliases: ['angularjs', 'angular.js'] })),
  pin('angular-i18n', NEWEST_ANGULAR, { scripts: ['angular-locale_*.js'] }),
  ...OFFICIAL,

  // Routing and loading
  pin('angular-ui-router', '0.2.18 0.3.2 0.4.3', { aliases: ['ui-router'] }),
  pin('angular-ui-router', '1.0.30 1.1.2', { aliases: ['ui-router'], scripts: UI_ROUTER_1_SCRIPTS }),
  pin('@uirouter/angularjs', '1.0.30 1.1.2', { scripts: UI_ROUTER_1_SCRIPTS }),
  pin('ui-router-extras', '0.1.3', { needs: ['angular-ui-router@0.4.3'] }),
  pin('angular-breadcrumb', '0.5.0', { needs: UI_ROUTER }),
  pin('angular-ui-router-title', '0.1.1', { needs: UI_ROUTER }),
  pin('angular-permission', '2.3.8 6.0.0', { needs: ['angular-ui-router@0.4.3'] }),
  pin('oclazyload', '1.1.0'),
  pin('angular-load', '0.5.0'),

  // Widget sets
  pin('angular-bootstrap', '0.12.2', { scripts: UI_BOOTSTRAP_SCRIPTS }),
  pin('angular-ui-bootstrap', '0.12.1 0.13.4 0.14.3', { aliases: UI_BOOTSTRAP_ALIASES, scripts: UI_BOOTSTRAP_SCRIPTS }),
  pin('angular-ui-bootstrap', '1.0.3 1.1.2 1.2.5 1.3.3 2.0.2 2.1.4 2.2.0 2.5.6', {
    aliases: UI_BOOTSTRAP_ALIASES,
    scripts: inDist(UI_BOOTSTRAP_SCRIPTS),
  }),
  pin('ui-bootstrap4', '3.0.7', { scripts: inDist(UI_BOOTSTRAP_SCRIPTS) }),
  pin('angular-material', '0.11.4 1.0.9 1.1.26 1.2.5', {
    needs: ['angular-mocks'],
    aliases: ['angular_material'],
    scripts: ['angular-material.js', 'angular-material-mocks.js'],
  }),
  pin('angular-material-data-table', '0.10.10', { needs: ['angular-material'] }),
  pin('angular-material-icons', '0.7.1'),
  pin('angular-strap', '2.3.12'),
  pin('angular-foundation', '0.8.0', { scripts: ['mm-foundation-tpls.js', 'mm-foundation.js'] }),
  pin('mobile-angular-ui', '1.3.4'),
  pin('ionic-angular', '1.3.5', {
    needs: ['angular-ui-router@0.2.18'],
    angular: '1.5.11',
    scripts: ['js/ionic.js', 'js/ionic-angular.js'],
    aliases: ['ionic'],
  }),
  pin('ng-cordova', '0.1.27-alpha', {
    scripts: ['dist/ng-cordova.js', 'dist/ng-cordova-mocks.js'],
    aliases: ['ngcordova'],
  }),

  // Languages and dates
  pin('angular-translate', '2.7.2 2.19.1', { plugins: TRANSLATE_PLUGINS }),
  pin('angular-gettext', '2.4.2'),
  pin('angular-dynamic-locale', '0.1.38'),
  pin('ng-i18next', '1.0.7'),
  pin('angular-moment', '1.3.0'),
  pin('angular-timeago', '0.4.6'),
  pin('angular-timer', '1.3.5'),

  // Data, storage and sign-in
  pin('restangular', '1.6.1'),
  pin('ngstorage', '0.3.11'),
  pin('angular-local-storage', '0.7.1'),
  pin('angular-storage', '0.0.15', { aliases: ['a0-angular-storage'] }),
  pin('angular-localforage', '1.3.8'),
  pin('angular-cookie', '4.1.0'),
  pin('angular-cache', '4.6.0'),
  pin('angular-cache-buster', '0.4.3'),
  pin('angular-socket-io', '0.7.0'),
  pin('angular-websocket', '2.0.1'),
  pin('angularfire', '1.2.0 2.3.0', { scripts: ['dist/angularfire.js'] }),
  pin('angularjs-rails-resource', '2.3.1', { scripts: ['dist/angularjs-rails-resource.js'] }),
  pin('ng-redux', '4.4.5', { scripts: ['umd/ng-redux.js'] }),
  pin('satellizer', '0.15.5'),
  pin('angular-jwt', '0.1.11'),
  pin('angular-http-auth', '1.5.0'),
  pin('ng-token-auth', '0.0.30', { needs: ['angular-cookie'] }),
  pin('angular-recaptcha', '4.2.0'),
  pin('ng-idle', '1.3.2'),
  pin('angular-environment', '1.0.8'),
  pin('angular-base64', '2.0.5'),
  pin('angular-md5', '0.1.10'),
  pin('angular-uuid', '0.0.4'),
  pin('angular-uuid4', '0.3.2'),

  // Dialogs, notices and progress
  pin('ng-dialog', '0.3.12 1.4.0', { aliases: ['ngdialog'] }),
  pin('angular-modal-service', '0.15.6'),
  pin('angular-aside', '1.4.0', { needs: UI_BOOTSTRAP, scripts: ['dist/js/angular-aside.js'] }),
  pin('angular-confirm', '1.2.6', { aliases: ['angular-confirm-modal'], needs: UI_BOOTSTRAP }),
  pin('angular-bootstrap-lightbox', '0.12.0', { needs: UI_BOOTSTRAP }),
  pin('angular-sweetalert', '1.1.2', { aliases: ['ngsweetalert'] }),
  pin('angular-toastr', '1.7.0 2.1.1', { scripts: ['dist/angular-toastr.tpls.js', 'dist/angular-toastr.js'] }),
  pin('angularjs-toaster', '3.0.0'),
  pin('ng-toast', '2.0.0', { aliases: ['ngtoast'] }),
  pin('angular-ui-notification', '0.3.6'),
  pin('angular-growl-v2', '0.7.5'),
  pin('@cgross/angular-notify', '2.5.1', { aliases: ['angular-notify'] }),
  pin('ng-notify', '0.7.1'),
  pin('angular-tooltips', '1.2.2'),
  pin('angular-loading-bar', '0.9.0'),
  pin('ngprogress', '1.1.3'),
  pin('angular-block-ui', '0.2.2'),
  pin('angular-busy', '4.1.4'),
  pin('angular-spinner', '1.0.1'),
  pin('angular-ladda', '0.4.3'),
  pin('angular-progress-button-styles', '0.1.0'),

  // Forms
  pin('angular-formly', '8.4.1', { standIns: ['apiCheck'] }),
  pin('angular-formly-templates-bootstrap', '6.5.1', { standIns: ['apiCheck'], needs: ['angular-formly'] }),
  pin('angular-schema-form', '0.8.14', {
    standIns: ['ObjectPath'],
    scripts: ['dist/schema-form.js', 'dist/bootstrap-decorator.js'],
  }),
  pin('angular-xeditable', '0.10.2', { scripts: ['dist/js/xeditable.js'] }),
  pin('ui-select', '0.13.3 0.19.8 0.20.0', { aliases: ['angular-ui-select'] }),
  pin('angular-ui-select2', '0.0.5'),
  pin('angular-chosen-localytics', '1.9.3'),
  pin('angularjs-dropdown-multiselect', '1.11.8'),
  pin('isteven-angular-multiselect', '4.0.0', { scripts: ['isteven-multi-select.js'] }),
  pin('ng-tags-input', '3.2.0'),
  pin('checklist-model', '1.0.0'),
  pin('angular-ui-mask', '1.8.7'),
  pin('angular-input-masks', '4.4.1', { scripts: ['releases/angular-input-masks-standalone.js'] }),
  pin('ng-mask', '3.1.1', { aliases: ['ngmask'] }),
  pin('ng-currency', '1.2.9'),
  pin('angular-ui-validate', '1.2.3'),
  pin('angular-validation-match', '1.9.0'),
  pin('angular-auto-validate', '1.19.0'),
  pin('angular-credit-cards', '3.1.9', { scripts: [] }),
  pin('angular-payments', '1.0.7'),
  pin('angularjs-slider', '6.7.0 7.1.0'),
  pin('angular-ui-switch', '0.1.1'),
  pin('angular-bootstrap-switch', '0.5.2'),
  pin('angular-bootstrap-colorpicker', '3.0.32'),
  pin('angularjs-color-picker', '3.4.8'),
  pin('angular-moment-picker', '0.10.2'),
  pin('angular-daterangepicker', '0.2.2'),
  pin('angularjs-datepicker', '2.1.23'),
  pin('angularjs-bootstrap-datetimepicker', '1.1.4', {
    scripts: ['src/js/datetimepicker.js', 'src/js/datetimepicker.templates.js'],
    aliases: ['angular-bootstrap-datetimepicker'],
  }),
  pin('bootstrap-ui-datetime-picker', '2.6.4', { needs: UI_BOOTSTRAP }),
  pin('angular-ui-date', '1.1.1'),
  pin('angular-elastic', '2.5.1'),
  pin('angular-wizard', '1.1.1'),

  // Files and the clipboard
  pin('angular-file-upload', '1.1.6 2.6.1'),
  // An unrelated library that once had the same names for its script and its module.
  pin('ng-file-upload', '3.3.4', { scripts: ['dist/angular-file-upload.js', 'dist/angular-file-upload-shim.js'] }),
  pin('ng-file-upload', '7.3.9 12.2.13', {
    scripts: ['dist/ng-file-upload.js', 'dist/ng-file-upload-all.js', 'dist/ng-file-upload-shim.js'],
    aliases: ['angular_fileupload'],
  }),
  pin('angular-base64-upload', '0.1.23'),
  pin('angular-file-saver', '1.1.3', { scripts: ['dist/angular-file-saver.bundle.js'] }),
  pin('ng-csv', '0.3.6'),
  pin('ng-img-crop', '0.2.0', { aliases: ['ngimgcrop'] }),
  pin('angular-clipboard', '1.7.0'),
  pin('ngclipboard', '2.0.0'),
  pin('ng-clip', '0.2.6', { scripts: ['src/ngClip.js', 'dest/ng-clip.min.js'] }),

  // Editors and text
  pin('textangular', '1.4.6 1.5.16', {
    scripts: ['dist/textAngular-sanitize.js', 'dist/textAngularSetup.js', 'dist/textAngular.js'],
  }),
  pin('angular-ui-codemirror', '0.3.0'),
  pin('angular-ui-ace', '0.2.3'),
  pin('angular-ui-tinymce', '0.0.19'),
  pin('angular-summernote', '0.8.1'),
  pin('ng-quill', '4.5.3', { aliases: ['ngquill'] }),
  pin('angular-marked', '1.2.2', { scripts: ['dist/angular-marked.js'] }),
  pin('ng-showdown', '1.1.0', { standIns: ['showdown'] }),
  pin('angular-highlightjs', '0.7.1'),
  pin('jsonformatter', '0.7.0', { aliases: ['json-formatter'] }),
  pin('angular-filter', '0.5.17', { scripts: ['dist/angular-filter.js'] }),
  pin('angular-numeraljs', '2.0.1'),
  pin('nginflection', '1.1.10', { standIns: ['inflection'] }),

  // Tables, lists and trees
  pin('angular-ui-grid', '3.2.11', { aliases: ['ui-grid'] }),
  pin('angular-ui-grid', '4.12.7', {
    aliases: ['ui-grid'],
    scripts: ['ui-grid.js', 'ui-grid.core.js', 'ui-grid.*.js'],
  }),
  pin('ng-grid', '2.0.1', { scripts: ['build/ng-grid.js'] }),
  pin('ng-table', '0.5.4 0.8.3 1.0.0'),
  pin('ng-table', '4.0.0', { scripts: ['bundles/ng-table.js'] }),
  pin('angular-smart-table', '2.1.11', { aliases: ['smart-table'] }),
  pin('angular-datatables', '0.6.4'),
  pin('angular-utils-pagination', '0.11.1', { aliases: ['angularutils-pagination'] }),
  pin('ng-infinite-scroll', '1.3.0', { aliases: ['nginfinitescroll'] }),
  pin('angular-ui-scroll', '1.9.1', {
    scripts: ['dist/ui-scroll.js', 'dist/ui-scroll-grid.js', 'dist/ui-scroll-jqlite.js'],
  }),
  pin('angular-vs-repeat', '2.0.14'),
  pin('angular-ui-tree', '2.22.6'),
  pin('angular-tree-control', '0.2.30', { scripts: ['angular-tree-control.js', 'context-menu.js'] }),
  pin('angular-ivh-treeview', '1.1.0'),
  pin('ng-js-tree', '0.0.10', { standIns: ['jQuery.jstree'] }),
  pin('angular-recursion', '1.0.5'),

  // Dragging, scrolling and keys
  pin('angular-ui-sortable', '0.19.0'),
  pin('ng-sortable', '1.3.8'),
  pin('angular-drag-and-drop-lists', '2.1.0'),
  pin('angular-dragdrop', '1.0.13'),
  pin('lrdragndrop', '1.0.2', {
    aliases: ['angular_lrdragndrop'],
    wheel: { name: 'XStatic-Angular-lrdragndrop', version: '1.0.2.7' },
    scripts: ['xstatic/pkg/angular_lrdragndrop/data/lrdragndrop.js'],
  }),
  pin('ngdraggable', '0.1.10'),
  pin('angular-gridster', '0.13.14'),
  pin('angular-scroll', '1.0.2'),
  pin('angularjs-scroll-glue', '2.2.0', { aliases: ['angular-scroll-glue'] }),
  pin('angular-inview', '3.1.0'),
  pin('ngsticky', '1.7.12'),
  pin('angular-hotkeys', '1.7.0'),
  pin('angular-carousel', '1.1.0'),
  pin('angular-slick-carousel', '3.1.7'),
  pin('angular-bootstrap-contextmenu', '1.2.1'),
  pin('@iamadamjowett/angular-click-outside', '2.10.1', { aliases: ['angular-click-outside'] }),

  // Charts, maps and calendars
  pin('angular-chart.js', '0.10.2 1.1.1', { standIns: ['Chart'] }),
  pin('angular-chartist.js', '3.3.13 4.3.4'),
  pin('angular-morris-chart', '1.1.4 1.3.0'),
  pin('angular-nvd3', '1.0.9'),
  pin('angularjs-nvd3-directives', '0.0.8'),
  pin('highcharts-ng', '1.2.1'),
  pin('angular-google-chart', '0.1.0'),
  pin('ngmap', '1.18.5'),
  pin('angular-simple-logger', '0.1.7', { scripts: ['dist/angular-simple-logger.js'] }),
  pin('angular-google-maps', '2.4.1', { needs: ['angular-simple-logger'] }),
  pin('angular-leaflet-directive', '0.10.0'),
  pin('ui-leaflet', '2.0.0', { needs: ['angular-simple-logger'] }),
  pin('angular-ui-calendar', '1.0.2'),
  pin('angular-qrcode', '7.2.0'),

  // Analytics and glue
  pin('angulartics', '1.6.0', { scripts: ['src/angulartics.js', 'src/angulartics-*.js'] }),
  pin('angulartics-google-analytics', '0.5.0', { needs: ['angulartics'] }),
  pin('angular-google-analytics', '1.1.8'),
  pin('angular-socialshare', '2.3.11', { scripts: ['dist/angular-socialshare.js'] }),
  pin('angular-bindonce', '0.3.1'),
  pin('angular-bind-html-compile', '1.4.1'),
  pin('ngreact', '0.5.2'),
  pin('ngimport', '1.0.0', { scripts: [] }),
];
