import type { StateParams, StateProvider, UrlRouterProvider } from '@uirouter/angularjs';

import type { BedStore } from './beds/bed-store';

routes.$inject = ['$stateProvider', '$urlRouterProvider'];
export function routes($stateProvider: StateProvider, $urlRouterProvider: UrlRouterProvider) {
  $stateProvider
    .state('beds', {
      url: '/beds',
      component: 'bedList',
      resolve: {
        beds: ['bedStore', (bedStore: BedStore) => bedStore.all()],
      },
    })
    .state('beds.detail', {
      url: '/:name',
      component: 'bedDetail',
      resolve: {
        bed: [
          '$stateParams',
          'bedStore',
          ($stateParams: StateParams, bedStore: BedStore) => bedStore.find($stateParams.name),
        ],
      },
    });

  $urlRouterProvider.otherwise('/beds');
}
