import angular from 'angular';

import climate from '../climate/climate.module';
import { bedDetail } from './bed-detail';
import { bedList } from './bed-list';
import { BedStore } from './bed-store';

export const BEDS_MODULE = 'greenhouse.beds';

angular
  .module(BEDS_MODULE, [climate])
  .service('bedStore', BedStore)
  .component('bedList', bedList)
  .component('bedDetail', bedDetail);
