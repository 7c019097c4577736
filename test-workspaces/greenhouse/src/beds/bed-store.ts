import type { IPromise, IQService } from 'angular';

export interface Bed {
  name: string;
  temperature: number;
}

/** The beds and their latest readings. */
export class BedStore {
  static $inject = ['$q'];

  private beds: Bed[] = [
    { name: 'Tomatoes', temperature: 24.5 },
    { name: 'Lettuce', temperature: 17 },
  ];

  constructor(private $q: IQService) {}

  all(): IPromise<Bed[]> {
    return this.$q.resolve(this.beds);
  }

  find(name: string): IPromise<Bed | undefined> {
    return this.all().then((beds) => beds.find((bed) => bed.name === name));
  }
}
