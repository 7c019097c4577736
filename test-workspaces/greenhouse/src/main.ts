import angular from 'angular';
import uiRouter from '@uirouter/angularjs';

import { BEDS_MODULE } from './beds/beds.module';
import { routes } from './routes';

angular.module('greenhouse', [uiRouter, BEDS_MODULE]).config(routes);
