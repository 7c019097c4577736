import angular, { type IFilterNumber } from 'angular';

import { Thermostat } from './thermostat';

export default angular
  .module('greenhouse.climate', [])
  .constant('VENT_ABOVE', 23)
  .service('thermostat', Thermostat)
  .filter('celsius', ['numberFilter', (number: IFilterNumber) => (value: number) => `${number(value, 1)} °C`]).name;
