/** Languages and dates. */

import { type Pin, pin } from './pin.ts';

const TRANSLATE_PLUGINS = [
  'handler-log',
  'interpolation-messageformat',
  'loader-partial',
  'loader-static-files',
  'loader-url',
  'storage-cookie',
  'storage-local',
].map((suffix) => pin(`angular-translate-${suffix}`, '2.19.1'));

export const LANGUAGES: Pin[] = [
  pin('angular-translate', '2.7.2 2.19.1', {
    plugins: TRANSLATE_PLUGINS,
    aliases: ['angular-translate-rails', 'bower-angular-translate'],
  }),
  pin('angular-gettext', '2.4.2'),
  pin('angular-dynamic-locale', '0.1.38'),
  pin('ng-i18next', '1.0.7'),
  pin('angular-moment', '1.3.0'),
  pin('angular-timeago', '0.4.6'),
  pin('angular-timer', '1.3.5'),
  pin('angular-translate-loader-pluggable', '1.3.1', { needs: ['angular-translate'] }),
  pin('angular-momentjs', '0.2.2', { hasNamesakes: true }),
  pin('angular-relative-date', '2.1.1', { hasNamesakes: true }),
  pin('angular-dateParser', '1.2.1', { aliases: ['angular-dateparser'], hasNamesakes: true }),
  pin('angular-ordinal', '2.1.3', { hasNamesakes: true }),
  pin('angular-inflector', '0.2.3'),
  pin('angular-slugify', '1.0.3', { hasNamesakes: true, scripts: [] }),
  pin('angular-br-filters', '0.7.0'),
  pin('angular-currency-format', '1.0.6'),
  pin('iso-3166-country-codes-angular', '1.2.1'),
];
