export class Thermostat {
  static $inject = ['VENT_ABOVE'];

  constructor(private ventAbove: number) {}

  shouldVent(temperature: number): boolean {
    return temperature > this.ventAbove;
  }
}
