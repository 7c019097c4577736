/** A generated app whose possible faults can be switched off one by one. */

/** Something in the source that AngularJS may object to. Switched off, it is written in a harmless way. */
export interface Suspect {
  owner: Owner;
  /** The name that it injects. */
  token?: string;
  /** What has to be on for it to have any effect. */
  needs: Suspect[];
  /** A function without annotation, which only strict mode objects to. */
  isImplicitAnnotation?: boolean;
}

/** How to make AngularJS run a piece of code. With neither field, starting the app runs it. */
export interface Owner {
  service?: string;
  markup?: string;
}

export type IsOn = (suspect: Suspect) => boolean;
export type Code = (isOn: IsOn) => string;

/** One line of a file. */
export interface Line {
  code: Code;
  suspects: Suspect[];
  /** The app cannot do without it. */
  isEssential?: boolean;
}

export interface App {
  isStrict: boolean;
  /** In the page's order. */
  scripts: { path: string; lines: Line[] }[];
  body: Line[];
}

export const ROOT_MODULE = 'app';

/** The lines of each file, the page included. */
export function files(app: App): { path: string; lines: Line[] }[] {
  const sources = ['node_modules/angular/angular.js', ...app.scripts.map(({ path }) => path)];
  const tags = sources.map((source) => `<script src="${source}"></script>`).join('');
  const start = `<html ng-app="${ROOT_MODULE}"${app.isStrict ? ' ng-strict-di' : ''}>${tags}`;
  return [...app.scripts, { path: 'index.html', lines: [{ code: () => start, suspects: [] }, ...app.body] }];
}

export function text(lines: Line[], isOn: IsOn = () => true): string {
  return lines.map(({ code }) => `${code(isOn)}\n`).join('');
}

export function without(app: App, line: Line): App {
  const keep = (lines: Line[]) => lines.filter((other) => other !== line);
  const scripts = app.scripts.map(({ path, lines }) => ({ path, lines: keep(lines) }));
  return { ...app, scripts, body: keep(app.body) };
}
