/** AngularJS and its own modules. */

import { NEWEST_ANGULAR, type Pin, pin } from './pin.ts';

const ANGULAR_VERSIONS = ['1.2.32', '1.3.20', '1.4.14', '1.5.11', '1.6.10', '1.7.9', '1.8.3'];

/** A package in each release line from the one that introduced it. */
function official(name: string, since = '1.2', options: Partial<Pin> = {}): Pin[] {
  const versions = ANGULAR_VERSIONS.filter((version) => version >= since);
  return versions.map((angular) => pin(name, angular, { angular, scripts: [`${name}.js`], ...options }));
}

export const FRAMEWORK: Pin[] = [
  ...official('angular', '1.2', { aliases: ['angularjs', 'angular.js', 'angularjs-rails', 'angularjs.core'] }),
  pin('angular-i18n', NEWEST_ANGULAR, { scripts: ['angular-locale_*.js'] }),
];

export const OFFICIAL: Pin[] = [
  ...official('angular-animate'),
  ...official('angular-aria', '1.3'),
  ...official('angular-cookies'),
  ...official('angular-message-format', '1.4'),
  ...official('angular-messages', '1.3'),
  // It defines `module` and `inject` only beside a test framework.
  ...official('angular-mocks', '1.2', { standIns: ['jasmine', 'beforeEach', 'afterEach'] }),
  ...official('angular-parse-ext', '1.7'),
  ...official('angular-resource'),
  ...official('angular-route'),
  ...official('angular-sanitize'),
  ...official('angular-touch'),
];
