import type { IComponentOptions } from 'angular';

import template from './bed-list.html';

export const bedList: IComponentOptions = { bindings: { beds: '<' }, template };
