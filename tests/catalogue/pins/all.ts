/** The packages that the catalogue describes. Where two define one module, the earlier is the likelier. */

import { CHARTS } from './charts.ts';
import { DATA } from './data.ts';
import { DIALOGS } from './dialogs.ts';
import { FILES } from './files.ts';
import { FORMS } from './forms.ts';
import { GLUE } from './glue.ts';
import { INTERACTION } from './interaction.ts';
import { LANGUAGES } from './languages.ts';
import { MEDIA } from './media.ts';
import { ROUTING } from './routing.ts';
import { TABLES } from './tables.ts';
import { TEXT } from './text.ts';
import { WIDGETS } from './widgets.ts';
import { FRAMEWORK, OFFICIAL } from './official.ts';
import { NEWEST_ANGULAR, type Pin } from './pin.ts';

export const PINS: Pin[] = [
  FRAMEWORK,
  OFFICIAL,
  ROUTING,
  WIDGETS,
  LANGUAGES,
  DATA,
  DIALOGS,
  FORMS,
  FILES,
  MEDIA,
  TEXT,
  TABLES,
  INTERACTION,
  CHARTS,
  GLUE,
].flat();

/** The packages that must run before this one, each with its version. */
export function prerequisites(pin: Pin): [Pin, string][] {
  if (pin.name === 'angular' || OFFICIAL.includes(pin)) return [];
  const angular = pin.angular ?? NEWEST_ANGULAR;
  const official = OFFICIAL.filter((other) => other.angular === angular && other.name !== 'angular-mocks');
  return [...official.map(({ name }) => `${name}@${angular}`), ...(pin.needs ?? [])].map((need) => {
    const [name, wanted] = need.split(/(?<=.)@/);
    const needed = PINS.findLast((other) => other.name === name && (!wanted || other.versions.includes(wanted)));
    const version = wanted ?? needed?.versions.at(-1);
    if (!needed || !version) throw new Error(`it needs ${need}, which is not pinned`);
    return [needed, version];
  });
}
