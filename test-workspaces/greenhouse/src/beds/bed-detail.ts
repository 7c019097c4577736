import type { IComponentOptions } from 'angular';

import type { Thermostat } from '../climate/thermostat';
import type { Bed } from './bed-store';

class BedDetailController {
  static $inject = ['thermostat'];

  bed!: Bed;

  constructor(private thermostat: Thermostat) {}

  isTooWarm(): boolean {
    return this.thermostat.shouldVent(this.bed.temperature);
  }
}

export const bedDetail: IComponentOptions = {
  bindings: { bed: '<' },
  controller: BedDetailController,
  template: `
    <h1>{{ $ctrl.bed.name }}</h1>
    <p ng-if="$ctrl.isTooWarm()">Open the vents.</p>
  `,
};
