/** Routing and loading. */

import { OLD_UI_ROUTER, type Pin, UI_ROUTER, pin } from './pin.ts';

const UI_ROUTER_ALIASES = ['ui-router', 'angular-ui-router-rails', 'angular.ui.ui-router', 'angular-ui-router-bower'];
const UI_ROUTER_1_SCRIPTS = ['release/angular-ui-router.js', 'release/stateEvents.js', 'release/resolveService.js'];

export const ROUTING: Pin[] = [
  pin('angular-ui-router', '0.2.18 0.3.2 0.4.3', { aliases: UI_ROUTER_ALIASES }),
  pin('angular-ui-router', '1.0.30 1.1.2', { scripts: UI_ROUTER_1_SCRIPTS, aliases: UI_ROUTER_ALIASES }),
  pin('@uirouter/angularjs', '1.0.30 1.1.2', { scripts: UI_ROUTER_1_SCRIPTS }),
  pin('ui-router-extras', '0.1.3', { needs: OLD_UI_ROUTER }),
  pin('angular-breadcrumb', '0.5.0', { needs: UI_ROUTER }),
  pin('angular-ui-router-title', '0.1.1', { needs: UI_ROUTER }),
  pin('angular-permission', '2.3.8 6.0.0', { needs: OLD_UI_ROUTER }),
  pin('oclazyload', '1.1.0'),
  pin('angular-load', '0.5.0'),
  pin('@uirouter/react-hybrid', '1.0.4', { scripts: [], needs: UI_ROUTER }),
  pin('angular-route-segment', '1.5.1', { loads: ['ngRoute'] }),
  pin('angular-ui-router.statehelper', '1.3.1', { needs: OLD_UI_ROUTER }),
  pin('angular-ui-router-tabs', '2.0.2', { needs: UI_ROUTER }),
  pin('angular-ui-router-uib-modal', '0.0.11', { needs: ['@uirouter/angularjs', 'angular-ui-bootstrap'] }),
  pin('angular-ui-router-styles', '0.0.6', { needs: UI_ROUTER }),
  pin('angular-ui-router-anim-in-out', '1.0.2', { needs: UI_ROUTER }),
  pin('angular-ui-router-default', '0.0.6', { needs: OLD_UI_ROUTER }),
  pin('ui-router-metatags', '1.0.4', { needs: UI_ROUTER }),
  pin('angular-update-meta', '2.1.0'),
  pin('angular-css', '1.0.8', { scripts: ['angular-css.js'] }),
  pin('angular-css-injector', '1.0.4'),
  pin('angular-location-update', '0.0.2'),
  pin('angular-svg-base-fix', '2.0.0'),
  pin('angular-feature-flags', '1.6.1'),
];
